"""The equations of a step, the iteration that solves them, and the steps through time."""
