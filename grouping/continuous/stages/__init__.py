"""Chains the engines in continuous time."""
