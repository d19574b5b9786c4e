"""`pmgroup --version`. It is apart, since `importlib.metadata` is slow to load."""

from importlib.metadata import version

VERSION = version("pmgroup")
