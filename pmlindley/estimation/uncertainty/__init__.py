"""Intervals, predictions and tests of fit."""
