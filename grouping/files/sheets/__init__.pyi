from .book import Book as Book
from .ods import read_ods as read_ods
from .xls import read_xls as read_xls
from .xlsx import read_xlsx as read_xlsx
