"""What a fitted law predicts, as functions of its parameters; fits and posteriors share it."""
