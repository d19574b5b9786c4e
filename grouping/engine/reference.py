"""Lets kernels pass a named tuple by address."""

from risk.kernels.decorators import by_reference

__all__ = ["by_reference"]
