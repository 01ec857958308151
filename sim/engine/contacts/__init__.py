"""Walls and floor: the springs that stand for them, and Coulomb friction."""
