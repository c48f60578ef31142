"""The search for an optimum. It knows a `Problem`, and nothing of lifetimes."""
