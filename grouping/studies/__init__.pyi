from . import extending as extending
from . import points as points
from . import simulation as simulation
