"""Where the pickles of release 0.1 look for these classes."""

from pmlindley.distributions.frozen import ResidualLife, ReversedResidualLife  # noqa: F401
