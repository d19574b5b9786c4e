"""A plan in a planner's hands: moved, judged at once, pinned, mended and ticked off."""
