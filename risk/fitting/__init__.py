"""Weibull parameters from failure records, by maximum likelihood."""

from risk.fitting.estimate import Fit, fit_weibull

__all__ = ["Fit", "fit_weibull"]
