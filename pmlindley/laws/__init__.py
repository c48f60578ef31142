"""The mathematics of every family, in pure PyTensor."""
