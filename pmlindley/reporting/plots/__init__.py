"""Draws distributions, data and results with matplotlib."""
