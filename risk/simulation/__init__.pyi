from . import chunks as chunks
from . import runs as runs
