from . import cost_notes as cost_notes
