"""What follows from a frozen law: moments, transforms, shapes and derived laws."""
