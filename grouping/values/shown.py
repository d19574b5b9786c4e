"""Numbers and dates that a workbook shows in a form of their own, such as 12 as "PM-012".

They count as their value, and as their text where a name is wanted.
"""

from __future__ import annotations

from datetime import date


class Shown:
    text: str


class ShownNumber(Shown, float):
    def __repr__(self) -> str:
        return repr(float(self)).removesuffix(".0")


class ShownDate(Shown, date):
    def __repr__(self) -> str:
        return repr(date(self.year, self.month, self.day))


def shown_number(number: float, text: str) -> ShownNumber:
    shown = ShownNumber(number)
    shown.text = text
    return shown


def shown_date(day: date, text: str) -> ShownDate:
    shown = ShownDate(day.year, day.month, day.day)
    shown.text = text
    return shown
