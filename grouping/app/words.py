"""The library's sentences in the words of the screen."""

import re

from grouping.model.errors import InputError, summary
from grouping.rules.registry import SETTINGS

COLUMN_USES = {
    "id": "task id",
    "name": "task name",
    "description": "description",
    "asset": "machine",
    "line": "line that stops",
    "period": "frequency",
    "duration": "duration",
    "labour": "hours of all people",
    "tolerance": "tolerance",
    "early_tolerance": "most early",
    "late_tolerance": "most late",
    "last_done": "last done",
    "next_due": "next due",
    "craft": "craft",
    "people": "people",
    "needs": "crafts needed",
    "stopped": "line stopped?",
    "running": "done running?",
    "statutory": "statutory?",
    "active": "active?",
    "covers": "tasks covered",
    "after": "comes after",
    "season": "season",
    "on": "days due",
    "not_before": "not before",
    "until": "last date",
    "due_from": "fixed or floating",
    "weibull_scale": "Weibull scale",
    "weibull_shape": "Weibull shape",
    "corrective_cost": "cost of a failure",
    "preventive_cost": "cost of a job",
}
_KEYS = COLUMN_USES | {"first_due": "next due"} | {k: s.label for k, s in SETTINGS.items()}
# A key of one word, such as "start", is a plain word too.
_LABELS = {key: f"“{label}”" for key, label in _KEYS.items() if "_" in key}
_LABELS |= {
    "repair_duration": "a repair time",
    "weibull_scale": "a Weibull scale",
    "weibull_shape": "a Weibull shape",
}
_PHRASES = {
    "Frozen work is among the pins: a freeze of 0 lets it move.": (
        "The work that is kept as issued may be in the way. Try keeping nothing."
    ),
    "Moving jobs freely (a move price of 0)": "Making the plan again",
    "Try a longer time limit": "Choose a longer search under Plan",
    "the horizon ends": "the plan ends",
    "the horizon's": "the plan's",
    "of the horizon": "of the time",
    ", gap": ", at best lower by",
    "Its status and bound hold": "What is proved holds",
    "in the horizon": "within the plan",
    "the horizon": "the plan's end",
    ", a gap of": ", so it could be lower by at most",
    "set allow_late": f"tick “{SETTINGS['allow_late'].label}”",
    "set move_alone": f"tick “{SETTINGS['move_alone'].label}”",
    "; move_alone lifts this rule": "",
    "due_from cannot be 'completion'": "its dates cannot float",
    ", or on must say which": ", or “Falls due on” must say which",
    "the instance": "the task list",
    "an instance": "a task list",
}
# What stands in quotes is the planner's own text.
_WORDS = re.compile(rf"(?<!\w)'[^'\n]*'(?!\w)|{'|'.join(map(re.escape, _PHRASES))}|\w+")


def plainly(said: str) -> str:
    """With each key of a file as the form calls it."""
    words = _LABELS | _PHRASES
    return _WORDS.sub(lambda found: words.get(found[0], found[0]), said)


def told(error: Exception) -> str:
    """Without the ways in which a program would answer a doubt."""
    if not isinstance(error, InputError):
        return str(error)
    return summary([str(cause) for cause in error.causes], error.source)


def key_in_words(key: str) -> str:
    return COLUMN_USES.get(key) or _KEYS.get(key) or key.replace("_", " ")
