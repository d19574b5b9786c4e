"""The record in a spreadsheet: its own form, a work-order export, or a filled-in work list."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
