"""Fitted laws in words, tables and a probability plot."""
