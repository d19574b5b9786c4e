"""The library's sentences in the words of the form."""

import re

from grouping.rules.registry import SETTINGS

_KEY = re.compile(
    r"\b(?:(set) )?(allow_late|move_alone|common_start|catch_up|downtime_cost|useful_life_cost)\b"
)
_NO_FAILURE_DATA = "no task gives weibull_scale and weibull_shape", "no task has failure data"
_IN_A_SENTENCE = {"catch_up": "the time to catch up overdue work"}


def plainly(said: str) -> str:
    """A sentence of the library, with the keys of a file as the form calls them."""

    def called(found: re.Match[str]) -> str:
        name = _IN_A_SENTENCE.get(found[2], f"“{SETTINGS[found[2]].label}”")
        return f"switch on {name}" if found[1] else name

    return _KEY.sub(called, said).replace(*_NO_FAILURE_DATA)
