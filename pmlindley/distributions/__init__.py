"""PyMC classes, the catalogue and frozen distributions."""
