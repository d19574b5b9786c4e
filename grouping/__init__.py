"""Group preventive maintenance into shared stops: load, solve, score, sweep.

The names in `__init__.pyi` are imported when first used, so that the command line starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
