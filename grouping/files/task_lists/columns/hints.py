"""What a heading suggests by some of its words, where the vocabulary does not know it whole.

A hint is never enough: the column's cells must bear it out.
"""

from __future__ import annotations

import functools
import re

from grouping.files.task_lists.vocabulary import SITE_NAMES, meaning_of, plain_words
from grouping.files.values.meters import split_meter
from grouping.files.values.units import fold, unit_hours
from grouping.files.values.words import words_of

_TOPICS = {
    # About the record or the machine, and not about when the work is done.
    "record": "created creation modified updated update changed change edited entered entry "
    "issued issue printed exported imported revised revision review reviewed approved requested "
    "request install installed installation purchase purchased warranty commissioned "
    "commissioning manufactured built acquired life age write sync failure breakdown",
    # A time, but not the task's own.
    "aside": "lead notice remind reminder alert alarm warn warning notify advance horizon call "
    "offset factor actual travel setup wait waiting spent overdue elapsed sched scheduling "
    "planning generate create initial modifier soon",
    "period": "frequency interval every periodicity recurrence recur recurs repeat repeats cycle "
    "period between multiplier cadence frecuencia intervalo intervall frequence periodicite "
    "frequencia",
    "limit": "limit limits threshold trigger calendar or",
    "window": "tolerance window grace slack float early late deadline",
    "duration": "duration duracion duree dauer duracao",
    "time": "time hours hour hrs hr h minutes minute mins min horas tiempo",
    "estimate": "est estimated estimate estimates planned plan expected standard std allowed "
    "allotted budget budgeted required needed task job work wrench complete forecast",
    "labour": "man labour labor effort person",
    "people": "men staff workers technicians techs persons people crew personnel mechanics "
    "fitters capacities headcount manpower",
    "craft": "craft trade skill discipline team",
    "last": "last previous prev prior completed completion done performed serviced ultima ultimo "
    "derniere dernier letzte",
    "next": "next due upcoming scheduled schedule planned plan target proxima proximo prochaine "
    "nachste",
    "start": "start starts starting begin begins beginning first effective anchor inicio",
    "end": "end ends finish until expires expiry expiration",
    "current": "current present latest now actual total today",
    "since": "since",
    "remaining": "remaining remain left go",
    "meter": "meter reading readings read counter",
    "usage": "usage utilisation utilization average avg",
    "daily": "daily weekly monthly annual yearly",
    "stop": "shutdown stop stoppage outage downtime offline down",
    "state": "constraint condition state mode online running",
    "status": "status",
    "inactive": "inactive disabled archived paused suspended deleted deletion",
    "recurs": "recurrent recurring repeat repeats repeating recurrence active enabled",
    "class": "priority criticality critical statutory class regulatory compliance legal "
    "mandatory abc prioridad criticidad",
    "law": "statutory regulatory compliance legal mandatory",
    "id": "id number no num code ref",
    "name": "name subject subjects title task tasks activity activities check checks checkpoint "
    "work job action operation summary requirement description text item items procedure "
    "instruction",
    "asset": "asset equipment machine vehicle component unit device type serial tag",
    "place": "area location plant system department zone building workshop cell room floor site",
    "date": "date dt",
    "other": "cost price rate type",
}
_WORDS = {topic: frozenset(words.split()) for topic, words in _TOPICS.items()}
_PARTS = frozenset(word for words in _WORDS.values() for word in words if len(word) > 2) | {
    *("id", "pm", "wo", "jp", "gen", "comp", "units", "days", "weeks", "months", "dur", "freq"),
    *("use", "maintenance", "suggested", "generation"),
}
_ABOUT_DUE_DATES = {"is", "fixed", "date", "dates", "due", "schedule", "interval"}
_RATE = re.compile(r"(?:\bper|\ba|/)[ _]?(day|week|month|year|yr|annum)\b")
_PER = re.compile(r"\b(?:per )?(day|week|month|year)\b|\b(daily|weekly|monthly|yearly|annual)\b")


@functools.lru_cache(maxsize=4096)
def hinting_words(heading: str) -> str:
    """The plain words, with a field name such as "LASTSTARTDATE" taken apart."""
    parts = (part for word in plain_words(heading).split() for part in _parts(word) or [word])
    return plain_words(" ".join(parts))


def _parts(word: str) -> list[str] | None:
    if word in _PARTS or len(word) > 30:
        return [word]
    for end in range(len(word) - 2, 1, -1):
        if word[:end] in _PARTS and (rest := _parts(word[end:])):
            return [word[:end], *rest]
    return None


@functools.lru_cache(maxsize=4096)
def topics_of(heading: str) -> frozenset[str]:
    words = hinting_words(heading).split()
    topics = {topic for topic, known in _WORDS.items() if known.intersection(words)}
    # The last word says what it is: the "work type's duration" is no type.
    return frozenset(topics - {"other"} if _WORDS["duration"].intersection(words[-1:]) else topics)


def due_rule_if_yes(heading: str) -> str | None:
    """For a column of yes and no, such as "Repeat from completion" or "Use target date"."""
    words = set(hinting_words(heading).split())
    if "floating" in words or ("completion" in words and words & {"upon", "on", "from", "after"}):
        return "completion"
    is_fixed = {"use", "target"} <= words or ("fixed" in words and words <= _ABOUT_DUE_DATES)
    return "schedule" if is_fixed else None


def unit_in(heading: str) -> str:
    """The unit that a heading names anywhere among its words, or ""."""
    if rate := _RATE.search(fold(heading[:200])):  # "Visits per year" are not years.
        return f"per {rate[1]}"
    if (unit := meaning_of(heading).unit) not in ("", "?"):
        return unit
    words = hinting_words(heading)
    named = (word for word in words.split() if len(word) > 2 and unit_hours(word))
    return meaning_of(words).unit.strip("?") or next(named, unit)


def is_bare_unit(heading: str) -> bool:
    """Such as "Months", "FH" or "Running hours"."""
    meter, rest = split_meter(hinting_words(heading))
    rest = re.sub(r"\b(?:calendar|cal|or|in|s)\b", "", rest).strip()
    return not rest if meter else len(rest) > 1 and unit_hours(rest) is not None


def usage_unit(heading: str) -> str | None:
    """Such as "km per day", or only "km" or "", for a heading that speaks of a rate of use."""
    words, topics = hinting_words(heading), topics_of(heading)
    per = _PER.search(words)
    meter = split_meter(words)[0] or ("h" if "time" in topics else "")
    if topics & {"period", "limit", "labour"} or not ("usage" in topics or (per and meter)):
        return None
    return f"{meter} per {per[1] or per[2]}".strip() if per else meter


def site_key(heading: str) -> tuple[str, int] | None:
    """The key of a site with shifts that a heading may name, and its rank among the key's names."""
    words = words_of(re.sub(r"[(\[].*?[)\]]", " ", heading[:200]))
    for key, names in SITE_NAMES.items():
        if words in (known := names.split(", ")):
            return key, known.index(words)
    return None


def names_a_place(heading: str) -> bool:
    return meaning_of(heading).key == "asset" or "place" in topics_of(heading)


def may_tell_apart(heading: str) -> bool:
    """Whether two tasks of one name differ if their cells in this column do."""
    is_line = (site_key(heading) or ("",))[0] == "line"
    return is_line or names_a_place(heading) or "asset" in topics_of(heading)
