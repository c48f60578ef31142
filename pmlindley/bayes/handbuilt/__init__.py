"""The posterior of a user's own PyMC model."""
