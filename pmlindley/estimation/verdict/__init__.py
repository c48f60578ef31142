"""What kind of answer a search found, and how to say so."""
