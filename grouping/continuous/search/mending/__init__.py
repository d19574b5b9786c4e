"""Mends a plan that breaks rules, moving as little as it can."""
