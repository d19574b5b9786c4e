"""Compiled searches and lower bounds."""
