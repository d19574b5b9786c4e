"""TOML and JSON text as plain tables, within the limits."""

from __future__ import annotations

import json
import re
import tomllib
from collections import Counter
from typing import Any

from grouping.files.fields import quote
from grouping.problem import limits
from grouping.problem.errors import InputError

_BRACKET_OR_SKIPPED = re.compile(
    r'[\[\]{}]|"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|\'\'\'.*?(?:\'\'\'|\Z)'
    r'|"(?:[^"\\\n]++|\\.)*+"?|\'[^\'\n]*+\'?|#[^\n]*+',
    re.DOTALL,
)
_DEEP_KEY = re.compile(
    rf"""(?m)(?:^|[{{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+)"""
    rf"{{{limits.NESTING}}}"
)


def parse_toml(text: str) -> dict[str, Any]:
    _enforce_nesting(text)
    if text.count(".") >= limits.NESTING and _DEEP_KEY.search(text):
        limits.enforce(limits.NESTING + 1, limits.NESTING, "levels of nesting")
    try:
        return tomllib.loads(text if "\n" in text else text.replace("\r", "\n"))
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place and "\n" in text else ""
        hint = "; text such as a time or a percentage needs quotes" if _lacks_quotes(line) else ""
        shown = f", in {quote(line)}" if line else ""
        raise InputError(f"not valid TOML: {error}{shown}{hint}") from None


def parse_json(text: str) -> dict[str, Any]:
    _enforce_nesting(text)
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


def _enforce_nesting(text: str) -> None:
    # Checked on the text, because both parsers recurse.
    depth = 0
    for token in _BRACKET_OR_SKIPPED.finditer(text):
        first = text[token.start()]
        if first in "[{":
            depth += 1
            limits.enforce(depth, limits.NESTING, "levels of nesting")
        elif first in "]}":
            depth = max(0, depth - 1)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"activity {quote(table['id'])}: " if "id" in table else ""
        raise InputError(f"{owner}the key {quote(key)} is given twice")
    return table


def _lacks_quotes(line: str) -> bool:
    return re.match(r"\w+ *= *[\d.]* *[A-Za-z%]", line[:200]) is not None
