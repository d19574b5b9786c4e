"""Where a site stands: each task's state, and the instance as it is on a later day."""
