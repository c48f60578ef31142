"""Priors, model building, sampling and posteriors."""
