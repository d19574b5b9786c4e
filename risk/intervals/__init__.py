"""The best interval between preventive tasks on one component."""
