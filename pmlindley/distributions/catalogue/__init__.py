"""The built-in families, grouped by kin."""
