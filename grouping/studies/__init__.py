"""Work that takes many solves or simulations."""
