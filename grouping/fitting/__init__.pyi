from . import handover as handover
from . import tables as tables
from .copies.writing import write_copy as write_copy
