"""The step Open: a file, its doubts and its cells."""
