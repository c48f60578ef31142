"""Flexible lifetime distributions for PyMC, with the MLE beside the posterior.

The public names are those in ``__init__.pyi``. Everything in a sub-package is private.
"""

import lazy_loader

__version__ = "0.1.0"

# Names load on first use, so that the command line can answer before PyMC is imported.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
# A star import must not hide the real Bambi.
__all__ = [name for name in __all__ if name not in ("bambi", "dims")]
