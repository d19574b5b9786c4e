"""How the kernels of the simulator and of the searches are compiled, and kept on disk."""
