"""Lets `python -m grouping.cli` stand in for `pmgroup`."""

from grouping.cli import main

main()
