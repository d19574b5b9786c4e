"""A plan as the files that a planner issues."""
