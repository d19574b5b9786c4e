"""The engines for a site: graph, MILP, search and bound."""
