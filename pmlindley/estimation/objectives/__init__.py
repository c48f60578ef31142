"""What each estimator minimises, and the coordinates in which it does so."""
