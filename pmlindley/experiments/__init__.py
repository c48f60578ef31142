"""How a sample came to be censored and recorded, so that it can be drawn again."""
