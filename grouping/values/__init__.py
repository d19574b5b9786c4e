"""Numbers, times, dates and frequencies as people write them."""
