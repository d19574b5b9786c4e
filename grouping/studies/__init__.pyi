from . import points as points
from . import simulation as simulation
