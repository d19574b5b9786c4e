"""Living with a plan: where a site stands by its list and its record, and replanning."""
