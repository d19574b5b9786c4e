"""One stop of a site, as words, a chart and a page."""
