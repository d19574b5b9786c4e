"""The large-instance search: a beam builds plans stop by stop, and annealing improves them."""
