"""Chooses and chains the engines."""
