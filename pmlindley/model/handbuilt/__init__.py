"""A user's own PyMC model, as the search and the checks see it."""
