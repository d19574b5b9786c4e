"""Any CSV, TSV, XLSX, XLS or ODS file as sheets of rows."""

from __future__ import annotations

import re

from grouping.files import sheets as formats
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.delimited import read_delimited
from grouping.files.sheets.sheet import Sheet
from grouping.files.sheets.workbooks import damage_explained, open_archive
from grouping.files.text import decode
from grouping.model.errors import InputError

SPREADSHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_ZIP_FILE, _OLD_OFFICE_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_FILE, _OLD_OFFICE_FILE))


def read_sheets(content: bytes, options: ReadOptions, account: Account) -> list[Sheet]:
    """The sheets of a file, whose kind is told by its content and not by its name."""
    if is_workbook(content):
        with damage_explained():
            account.kind, sheets = _read_workbook(content)
        return sheets
    text = decode(content, options.encoding)
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text.content[:200], re.IGNORECASE):
        raise InputError("this is an HTML or XML page: save it as .xlsx or .csv")
    sheet, account.separator = read_delimited(text.content)
    account.kind, account.encoding = "csv", text.encoding
    account.warnings += text.warnings
    return [sheet]


def _read_workbook(content: bytes) -> tuple[str, list[Sheet]]:
    """Each format's library is imported only for a file that needs it."""
    if content.startswith(_OLD_OFFICE_FILE):
        return "xls", formats.read_xls(content)
    archive = open_archive(content)
    if "content.xml" in archive.namelist():
        return "ods", formats.read_ods(content, archive)
    return "xlsx", formats.read_xlsx(archive)
