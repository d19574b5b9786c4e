"""What the engines of both kinds of time share: the run, its archive, and the kernels' tools."""
