"""Pins the jobs of an earlier plan that a replan should keep where they are."""
