from . import public_holidays as public_holidays
from .site import site_of as site_of
