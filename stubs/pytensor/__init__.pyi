"""Types for the part of PyTensor that laws are written in. Only mypy reads this folder.

PyTensor's operators and elementwise functions have no annotations, so whatever passed through
them would go unchecked. Every name that is not declared here stays untyped.
"""

from typing import Any

def __getattr__(name: str) -> Any: ...
