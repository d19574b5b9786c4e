"""The library's sentences in the words of the form."""

import re

from grouping.rules.registry import SETTINGS

# A key of one word, such as "start", is a plain word too.
_LABELS = {key: f"“{setting.label}”" for key, setting in SETTINGS.items() if "_" in key}
_LABELS |= {"weibull_scale": "a Weibull scale", "weibull_shape": "a Weibull shape"}


def plainly(said: str) -> str:
    """With each key of a file as the form calls it."""
    return re.sub(r"\w+", lambda word: _LABELS.get(word[0], word[0]), said)
