"""JSON that every parser reads."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from functools import partial
from typing import Any

_MOST_INDENTED = 5_000_000
"""Characters. Nobody reads more than this, and indenting takes five times as long."""


def json_bytes(document: Mapping[str, Any]) -> bytes:
    return (json_text(document, indent=1, ensure_ascii=False) + "\n").encode()


def json_text(document: Mapping[str, Any], indent: int, ensure_ascii: bool) -> str:
    """Strict JSON: a value that is not finite becomes null."""
    dump = partial(json.dumps, allow_nan=False, ensure_ascii=ensure_ascii, separators=(",", ":"))
    try:
        text = dump(document)
    except (ValueError, TypeError):
        text = dump(document := _finite(document))
    if len(text) > _MOST_INDENTED:
        return text
    return dump(document, indent=indent, separators=None)


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
