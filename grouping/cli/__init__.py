"""The `pmgroup` command.

`commands` declares the flags and loads nothing slow, so that `--help` is quick. The module that
does a command's work is imported when that command runs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
