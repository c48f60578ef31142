"""Where the pickles of release 0.1 look for this class."""

from pmlindley.distributions.frozen import OrderStatistic  # noqa: F401
