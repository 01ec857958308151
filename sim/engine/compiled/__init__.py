"""All that touches the insides of Numba or LLVM. The rest of the engine is plain Python under these names."""
