"""Copies of a task list that hold the fitted laws, and differ from it in nothing else."""
