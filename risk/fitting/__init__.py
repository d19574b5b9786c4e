"""Weibull parameters from failure records, by maximum likelihood."""
