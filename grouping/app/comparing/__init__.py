"""The step Compare: what-ifs, the tolerance sweep and the trade-off."""
