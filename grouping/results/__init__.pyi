from . import frames as frames
from . import operated_line as operated_line
from . import operated_site as operated_site
from . import operation as operation
from . import tables as tables
