"""The model of a line in continuous time."""
