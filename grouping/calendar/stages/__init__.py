"""Chains the engines for a site on its working calendar."""
