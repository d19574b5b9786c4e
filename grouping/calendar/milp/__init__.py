"""The time-indexed model of a site on its working calendar."""
