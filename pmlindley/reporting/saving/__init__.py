"""Saved results: their documents, and the files that hold them."""
