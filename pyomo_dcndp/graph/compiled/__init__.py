"""Support for Numba kernels."""
