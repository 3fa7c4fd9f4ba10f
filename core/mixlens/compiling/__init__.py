"""Code that Numba compiles: how it is built and kept, and getting it without waiting for it."""
