from . import cost_notes as cost_notes
from . import extended as extended
