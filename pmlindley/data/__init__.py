"""Lifetimes, covariates, file readers and data sets."""
