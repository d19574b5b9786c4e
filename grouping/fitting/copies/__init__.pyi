from .ods import OdsEditor as OdsEditor
from .xlsx import XlsxEditor as XlsxEditor
