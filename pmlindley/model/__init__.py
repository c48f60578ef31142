"""The model: it gives each row of a sample its own distribution."""
