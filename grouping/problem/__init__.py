"""The problem as plain immutable data, and the rules that a plan must obey."""
