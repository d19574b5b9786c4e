"""What the simulator estimates, worked out without it wherever that is accurate."""
