"""The Pyomo model and the one place that talks to the solver."""
