"""The direct solver of the iteration matrix: multifrontal, and redone only where the matrix has changed."""

from .factor import Factor, Singular

__all__ = ["Factor", "Singular"]
