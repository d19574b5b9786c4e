"""Tells a caller that kernels are being compiled, which takes some seconds on the first run."""

from risk.kernels.numba_hooks import on_compiling

__all__ = ["on_compiling"]
