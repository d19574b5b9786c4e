"""The exact search: cheapest paths over priced zones. docs/mathematics.md gives the method."""
