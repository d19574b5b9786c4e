"""The compiled search and bound for a site on its working calendar."""
