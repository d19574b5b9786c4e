"""The step This week: what is overdue, the jobs to tick, and the replan."""
