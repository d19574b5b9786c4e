"""Results as a person reads them: sentences, tables, charts, pages and files to issue."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
