"""Reliability mathematics: lifetime laws, the risk score, simulation, intervals and fitting."""
