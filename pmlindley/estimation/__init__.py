"""Point estimation: objectives, search, verdicts, uncertainty and goodness of fit."""
