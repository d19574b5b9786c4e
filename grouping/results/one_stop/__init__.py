"""One stop of a site, looked at closely."""
