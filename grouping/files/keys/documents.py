"""TOML and JSON text as plain tables, within the limits."""

from __future__ import annotations

import json
import re
import tomllib
from collections import Counter
from typing import Any

from grouping.model import limits
from grouping.model.errors import InputError
from grouping.values.fields import quote

MOST_TOML_VALUES, MOST_JSON_VALUES = 1_000_000, 5_000_000

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+(?:"{3,5})?|\'\'\'.*?(?:\'{3,5}|\Z)'
    r'|"(?:[^"\\\n]++|\\.)*+"?|\'[^\'\n]*+\'?|#[^\n]*+',
    re.DOTALL,
)
_DOTTED_KEY = re.compile(r"(?<![\w-])(?:[\w-]++[ \t]*+\.[ \t]*+){8,}+")


def parse_toml(text: str) -> dict[str, Any]:
    limits.enforce(text.count("[[activities]]"), limits.ACTIVITIES, "tasks")
    for key in _DOTTED_KEY.findall(_within_limits(text, MOST_TOML_VALUES)):
        limits.enforce(key.count(".") + 1, limits.NESTING, "levels of nesting")
    try:
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place and "\n" in text else ""
        hint = "; text such as a time or a percentage needs quotes" if _lacks_quotes(line) else ""
        shown = f", in {quote(line)}" if line else ""
        raise InputError(f"not valid TOML: {error}{shown}{hint}") from None


def parse_json(text: str) -> dict[str, Any]:
    limits.enforce(text.count('"id":'), limits.ACTIVITIES, "tasks")
    _within_limits(text, MOST_JSON_VALUES)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"the file must hold one JSON object with keys, not {quote(document)}")
    return document


def require_format(given: object, newest: int) -> None:
    """Refuse a file from a later version, before anything in it is misread."""
    if given is None:
        return
    if not re.fullmatch(r"'?[1-9]\d*(\.0)?'?", quote(given)):
        raise InputError(f"format must be a whole number such as {newest}, not {quote(given)}")
    if float(str(given)) > newest:
        raise InputError(
            f"format {given} is newer than this pmgroup reads (format {newest}): upgrade pmgroup"
        )


def _within_limits(text: str, most_values: int) -> str:
    """The text without its strings. It is checked first, as parsers recurse and take memory."""
    limits.enforce(sum(map(text.count, "{[,=")), most_values, "values")
    bare = _STRING_OR_COMMENT.sub("s", text)
    depth = 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        if depth > limits.NESTING:
            limits.enforce(depth, limits.NESTING, "levels of nesting")
    return bare


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"task {quote(table['id'])}: " if "id" in table else ""
        raise InputError(f"{owner}the key {quote(key)} is given twice")
    return table


def _lacks_quotes(line: str) -> bool:
    return re.match(r"\w+ *= *[\d.]* *[A-Za-z%]", line[:200]) is not None
