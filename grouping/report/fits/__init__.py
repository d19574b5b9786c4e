"""Fitted laws in words, tables, a probability plot and a page."""
