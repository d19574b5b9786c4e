"""The file that the planner opened, and all that they have said about it since."""
