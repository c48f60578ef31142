"""Comparison, simulation and reproduction of the papers."""
