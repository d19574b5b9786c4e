"""What a heading says: its plain words, its unit, and the topics that its words touch."""

import functools
import re
from typing import NamedTuple

from grouping.files.tables.cells import is_frequency
from grouping.values.meters import HOURS, split_meter
from grouping.values.units import unit_hours
from grouping.values.words import words_of

_TOPICS = {
    # About the record or the machine, and not about when the work is done.
    "RECORD": "created creation modified updated update changed change edited entered entry "
    "issued issue printed exported imported revised revision review reviewed approved requested "
    "request install installed installation purchase purchased warranty commissioned "
    "commissioning manufactured built acquired life age write sync failure breakdown",
    # A time, but not the task's own.
    "ASIDE": "lead notice remind reminder alert alarm warn warning notify advance horizon call "
    "offset factor actual travel setup wait waiting spent overdue elapsed sched scheduling "
    "planning generate create initial modifier soon",
    "PERIOD": "frequency interval every periodicity recurrence recur recurs repeat repeats cycle "
    "period between multiplier cadence frecuencia intervalo intervall frequence periodicite "
    "frequencia",
    "LIMIT": "limit limits threshold trigger calendar or",
    "WINDOW": "tolerance window grace slack float early late deadline",
    "DURATION": "duration duracion duree dauer duracao",
    "TIME": "time hours hour hrs hr h minutes minute mins min horas tiempo",
    "ESTIMATE": "est estimated estimate estimates planned plan expected standard std allowed "
    "allotted budget budgeted required needed task job work wrench complete forecast",
    "LABOUR": "man labour labor effort person",
    "PEOPLE": "men staff workers technicians techs persons people crew personnel mechanics "
    "fitters capacities headcount manpower",
    "CRAFT": "craft trade skill discipline team",
    "LAST": "last previous prev prior completed completion done performed serviced ultima ultimo "
    "derniere dernier letzte",
    "NEXT": "next due upcoming scheduled schedule planned plan target proxima proximo prochaine "
    "nachste",
    "START": "start starts starting begin begins beginning first effective anchor inicio",
    "END": "end ends finish until expires expiry expiration",
    "CURRENT": "current present latest now actual total today",
    "REMAINING": "remaining remain left go",
    "METER": "meter reading readings read counter",
    "USAGE": "usage utilisation utilization average avg",
    "STOP": "shutdown stop stoppage outage downtime offline down",
    "STATE": "constraint condition state mode online running",
    "INACTIVE": "inactive disabled archived paused suspended deleted deletion",
    "RECURS": "recurrent recurring repeat repeats repeating recurrence active enabled",
    "CLASS": "priority criticality critical statutory class regulatory compliance legal "
    "mandatory abc prioridad criticidad",
    "LAW": "statutory regulatory compliance legal mandatory",
    "ID": "id number no num code ref",
    "NAME": "name subject subjects title task tasks activity activities check checks checkpoint "
    "work job action operation summary requirement description text item items procedure "
    "instruction",
    "ASSET": "asset equipment machine vehicle component unit device type serial tag",
    "PLACE": "area location plant system department zone building workshop cell room floor site "
    "property facility vessel",
    "DATE": "date dt",
    "COST": "cost price rate",
}
_WORDS = {topic: frozenset(words.split()) for topic, words in _TOPICS.items()}
_PARTS = {word for words in _WORDS.values() for word in words if len(word) > 2} | {
    *("id", "pm", "wo", "jp", "gen", "comp", "units", "days", "weeks", "months", "dur", "freq"),
    *("use", "maintenance", "suggested", "generation", "since", "status"),
}
"""Into these a field name such as LASTSTARTDATE is taken apart."""
_SPELLINGS = {
    **{"desc": "description", "freq": "frequency", "dur": "duration", "tol": "tolerance"},
    **{"equip": "equipment", "eqpt": "equipment", "maint": "maintenance"},
    **{"loc": "location", "ctr": "center", "un": "unit", "mh": "man hours", "mhrs": "man hours"},
    # Maximo's field names.
    **{"assetnum": "asset id", "frequnit": "frequency unit", "jpduration": "hours"},
    **{"lastcompdate": "last done", "nextdate": "next due", "extdate": "extended due"},
    # SAP's.
    **{"wapos": "maintenance item", "warpl": "maintenance plan", "pstxt": "item text"},
    **{"zykl1": "cycle", "zeieh": "cycle unit", "dauno": "duration", "daune": "duration unit"},
    **{"arbei": "labour", "arbeh": "labour unit", "anzzl": "people", "arbpl": "work center"},
    **{"equnr": "equipment id", "tplnr": "functional location", "ltxa1": "short text"},
    **{"nplda": "next due", "stadt": "cycle start", "anlzu": "system condition"},
    **{"wptxt": "text", "gewrk": "work center", "workctr": "work center"},
    **{"inact": "inactive", "lvorm": "deletion flag"},
}
_REWRITES = {
    r"^(?-i:(?:str|int|dbl|dtm|bol|qty)(?=[A-Z]))": "",
    r"\b(?:dd?|day|mm?|month|yyyy)(?:[/.-](?:dd?|day|m+|month|y+|year)){2}\b": "date",
    r"^m[/ ]h(?:rs?)?$": "mh",
    r"^starts\b(?=.)": "start",  # No count of starts.
    r"^(?:±|\+ ?/? ?-)|(?<=^days )\(?(?:±|\+ ?/? ?-)": " tolerance ",
    r"\bhh?:mm(?::ss)?\b|\bhh\b": "h",
    r"\b(?:per ?cent(?:age)?|pct)\b": "%",
    r"(?<=\w)\(s\)": "s",
    r"(?:/ ?|\ba )(?=(?:day|week|month|year|yr|annum)\b)": " per ",
}
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_RATE = re.compile(
    r"\bper (day|week|month|year|yr|annum)\b|\b(daily|weekly|monthly|yearly|annual)\b"
)
_NOUNS = {"daily": "day", "weekly": "week", "monthly": "month", "yearly": "year", "annual": "year"}
_BESIDE_A_UNIT = {"in", "est", "estimated", "approx", "calendar", "cal", "or"}


class Heading(NamedTuple):
    words: str
    bare: str
    """The words without the unit, and without what stands in brackets."""
    unit: str
    """Such as "h", "%", "km", "per year" or "km per day"; "" if there is none."""
    aside: str
    """What stands in brackets, as it is written."""
    terms: frozenset[str]
    """Its words, and in capitals their topics."""

    @property
    def is_a_unit(self) -> bool:
        """Such as "Months", "FH" or "Running hours"."""
        is_alone = _BESIDE_A_UNIT.issuperset(_split_unit(self.words)[1].split())
        return is_alone and len(self.unit) > 1 and "per " not in self.unit


@functools.lru_cache(maxsize=1 << 14)
def parse_heading(written: str) -> Heading:
    text = written[:200]
    for pattern, new in _REWRITES.items():
        text = re.sub(pattern, new, text, flags=re.IGNORECASE)
    words, asides = _plain(text), _BRACKETS.findall(text)
    unit, bare = _split_unit(_plain(_BRACKETS.sub(" ", text)) or words)
    for inner, rest in map(_split_unit, map(_plain, asides)):
        if inner and _BESIDE_A_UNIT.issuperset(rest.split()):  # "(1000 h)" is no unit of ours.
            unit = f"{unit} {inner}".strip() if inner.startswith("per ") else inner
    terms = {*words.split(), *(t for t, known in _WORDS.items() if known & set(words.split()))}
    terms |= {"METER"} if split_meter(words)[0] else set()
    return Heading(words, bare, unit, "".join(asides[-1:]).strip(), frozenset(terms))


def names_a_frequency(title: str) -> bool:
    """As "Weekly", "Q" and "500 hrs" do above marks. "Weeks" and "h" are units."""
    unit = title.strip("()[]")
    if unit_hours(unit) and (len(title) > 1 or unit.islower() or unit == "H"):
        return False
    return is_frequency(title) and not title.lower().startswith(("every ", "per "))


def _plain(text: str) -> str:
    words = (word for one in words_of(text).split() for word in _taken_apart(one) or [one])
    return " ".join(_SPELLINGS.get(word, word) for word in words)


def _taken_apart(word: str) -> list[str] | None:
    if word in _PARTS or word in _SPELLINGS or len(word) > 30:
        return [word]
    for end in range(len(word) - 2, 1, -1):
        if word[:end] in _PARTS and (rest := _taken_apart(word[end:])):
            return [word[:end], *rest]
    return None


def _split_unit(words: str) -> tuple[str, str]:
    """The unit among some words, and the others."""
    per = ""
    if rate := _RATE.search(words):
        per = rate[1] or _NOUNS[rate[2]]
        if rate[2] and words.endswith("interval"):  # "Weekly interval" counts weeks.
            return f"{per}s", words
        per, words = f"per {per}", _RATE.sub("", words) if rate[1] else words
    meter, rest = split_meter(words)
    parts = rest.split()
    ends = (word for word in (*parts[-1:], *parts[:1]) if word == "%" or unit_hours(word, 1.0))
    found = [*ends, *(word for word in parts if len(word) > 2 and unit_hours(word))]
    unit = ("running hours" if meter == HOURS else meter) or next(iter(found), "")
    return f"{unit} {per}".strip(), " ".join(word for word in parts if word not in found)
