"""A plan that is being edited, judged again after each change."""
