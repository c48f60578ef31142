"""The maximum-likelihood estimate of a user's own PyMC model."""
