"""Fits failure laws to lives, and hands them over to the tasks."""
