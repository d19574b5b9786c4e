"""Headings as plain words, so that spellings of one heading compare equal."""

from __future__ import annotations

import re

from grouping.values.units import fold

_JOINED_HOURS = re.compile(r"\b(man|labou?r|person)(?=h)")


def words_of(heading: object) -> str:
    """A heading as plain words: "Est.JobHours" gives "est job hours"."""
    text = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=PM)(?=[A-Z][a-z])", " ", str(heading)[:200]))
    text = re.sub(r"(?<=\w) ?#", " number", _JOINED_HOURS.sub(r"\1 ", text))
    text = re.sub(r"\( ?([+-]) ?\)", lambda s: " plus " if s[1] == "+" else " minus ", text)
    return " ".join(re.findall(r"[^\W_]+|[%#]", text))
