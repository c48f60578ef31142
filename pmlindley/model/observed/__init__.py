"""One observed PyMC variable for exact, censored and truncated units."""
