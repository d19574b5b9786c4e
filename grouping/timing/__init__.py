"""The two kinds of time: when work falls due, may be done, and stops a line."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
