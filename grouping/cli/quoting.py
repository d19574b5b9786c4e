"""Writes words of a command for the user to copy, into sh, cmd or PowerShell."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable

_BARE = re.compile(r"--[\w-]+|(?!-)[\w%+=:./-]+")
"""No commas, with which PowerShell makes a list."""
_SPECIAL_IN_QUOTES = re.compile(r'["“”„`\n]|\$[^ ).,/\]]|![^ =]|\\(\\|\$|\Z)')
"""What sh or PowerShell acts on even between double quotes."""


def command_text(words: Iterable[str]) -> str:
    """In double quotes where needed, since cmd knows no others.

    A word that no quoting gets through all three shells is written for this system's: sh or cmd.
    """
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    if not _SPECIAL_IN_QUOTES.search(word):
        return f'"{word}"'
    if sys.platform != "win32":
        return shlex.quote(word)
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
