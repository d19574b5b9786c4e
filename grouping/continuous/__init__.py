"""The engines for the paper's problem: MILP, proof, search and bounds."""
