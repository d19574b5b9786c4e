"""The one step from a sheet to columns with keys, for every kind of table that is read."""
