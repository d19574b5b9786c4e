from . import long_stops as long_stops
from .engines import ENGINES as ENGINES
