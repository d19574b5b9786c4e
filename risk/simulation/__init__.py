"""One compiled engine that simulates a series line under any maintenance schedule.

The modules in `__init__.pyi` need Numba, which is slow to import.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
