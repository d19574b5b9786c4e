"""Living with a plan: where a site stands by its list and its record, and replanning."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
