"""Runs elementwise PyTensor graphs as vectorised machine code, through LLVM."""
