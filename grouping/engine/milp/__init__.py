"""The modelling libraries and the solvers. Pyomo is slow to import, so it is loaded lazily."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
