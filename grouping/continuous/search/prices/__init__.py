"""A lower bound from prices: each stop shares out its length among the tasks that it could hold."""
