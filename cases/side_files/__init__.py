"""The files that a case may name in place of a list. Their numbers are taken into the case."""
