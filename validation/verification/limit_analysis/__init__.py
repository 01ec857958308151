"""The bounds on strength, against exact collapse loads and against those of another program."""
