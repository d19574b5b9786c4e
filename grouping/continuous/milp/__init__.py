"""The models, and the solvers that take them."""
