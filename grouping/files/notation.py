"""How one file writes its numbers and dates, as shown by the cells that leave no doubt."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass

from grouping.files.options import Account, ReadOptions
from grouping.model.errors import Choice, Doubt, InputError
from grouping.values.dates import DateOrder, looks_like_date, order_shown_by, parse_day_or_moment
from grouping.values.fields import quote
from grouping.values.meters import parse_amount
from grouping.values.units import is_number, parse_number

NO_DATE = re.compile(r"0+(?:[./-]0+)*|false")
"""As exports write a date that is not set."""
_DOUBTFUL_NUMBER = re.compile(r"(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\d]|[.,]\d)")
_LAST_MARK = re.compile(r"\d([.,])\d+(?![\d]|[.,]\d)")
_GROUPED_NUMBER = re.compile(r"\d(?:([.,])\d{3}){2,}(?!\d)")
_MARKS = (
    Choice("1.500 is one and a half, and 1,500 is 1500", {"decimal": "point"}),
    Choice("1,500 is one and a half, and 1.500 is 1500", {"decimal": "comma"}),
)
_SERIAL_EPOCH = dt.datetime(1899, 12, 30)
_SERIALS_OF_OUR_TIME = (30_000, 80_000)


@dataclass(frozen=True)
class Habits:
    decimal_marks: str
    """The marks that may be this file's decimal mark."""
    date_order: DateOrder | None

    def settled_numbers(self, cell: object, is_large: bool = False) -> object:
        """The cell with each "1,500" or "1.500" rewritten so that it has one meaning.

        `is_large` is for a meter, where that is thousands unless the file shows otherwise.
        """

        def settle(number: re.Match[str]) -> str:
            if len(self.decimal_marks) != 1 and is_large:
                return number[1] + number[3]
            if len(self.decimal_marks) != 1 and (number[2] == "," or self.decimal_marks):
                sentence = f"{quote(cell)} may have a decimal mark or a thousands separator"
                raise InputError(Doubt(sentence, "decimal-mark", _MARKS))
            is_decimal = number[2] == (self.decimal_marks or ".")
            return number[1] + ("." if is_decimal else "") + number[3]

        return _DOUBTFUL_NUMBER.sub(settle, cell) if isinstance(cell, str) else cell

    def day(self, cell: object) -> dt.date | None:
        """As `date`, where nothing else will do. None for one that is not set."""
        if NO_DATE.fullmatch(str(cell).lower()):
            return None
        found = self.date(cell)
        return found if isinstance(found, dt.date) else parse_day_or_moment(cell)

    def reading(self, cell: object, is_large: bool = True) -> float:
        """Of a meter, with or without its unit."""
        number = self.settled_numbers(cell, is_large)
        amount = parse_amount(str(number))
        if (reading := amount.amount if amount else parse_number(number)) < 0:
            raise InputError(f"must be 0 or more, not {quote(cell)}")
        return reading

    def date(self, cell: object) -> object:
        """The date in a cell, which may be a spreadsheet's day number; else the cell as it is."""
        if looks_like_date(cell):
            return parse_day_or_moment(cell, self.date_order)
        if is_number(cell):
            serial = parse_number(cell)
            if _SERIALS_OF_OUR_TIME[0] < serial < _SERIALS_OF_OUR_TIME[1]:
                moment = _SERIAL_EPOCH + dt.timedelta(seconds=round(serial * 86_400))
                return moment.date() if serial.is_integer() else moment
            if serial.is_integer() and looks_like_date(digits := f"{serial:.0f}"):
                return parse_day_or_moment(digits)  # As 20270104.
        return cell


def find_habits(cells: Iterable[object], options: ReadOptions, account: Account) -> Habits:
    """The habits in the cells that hold numbers, times and dates."""
    marks: set[str] = set()
    orders: dict[DateOrder, str] = {}
    for cell in dict.fromkeys(cell[:100] for cell in cells if isinstance(cell, str)):
        if order := order_shown_by(cell):
            orders.setdefault(order, cell)
        elif grouped := _GROUPED_NUMBER.search(cell):
            marks.add("." if grouped[1] == "," else ",")
        elif ("," in cell or "." in cell) and not looks_like_date(cell):
            marks.update(_LAST_MARK.findall(_DOUBTFUL_NUMBER.sub("", cell)))
    if options.decimal:
        given = "," if options.decimal == "comma" else "."
        if marks and given not in marks:
            account.warnings.append(
                f"the decimal mark is given as a {options.decimal}, "
                f"but some numbers have the decimal mark {marks.pop()!r}"
            )
        marks = {given}
    elif not marks and account.separator == ";":  # Saved where the comma is the decimal mark.
        marks = {".", ","}
    elif marks == {","}:
        account.notes.append("numbers have a decimal comma")
    order = options.date_order
    if order is None and len(orders) == 1:
        order, example = orders.popitem()
        account.notes.append(f"dates are {order}, as {quote(example)} shows")
    return Habits("".join(marks), order)
