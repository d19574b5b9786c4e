"""What maintenance systems and engineers call the columns of failure records and work orders."""

from __future__ import annotations

import re

from grouping.files.task_lists.vocabulary import meaning_of
from grouping.files.values import units
from grouping.files.values.meters import split_meter
from grouping.files.values.words import words_of

BARE_UNIT = "(unit)"
"""Stands for a heading such as "Hours", which is the time if no other heading is."""

# For each key, ranks of headings. The first rank that a sheet has counts.
AGE_HEADINGS = {
    "time": ("time", "age, life, lifetime, time to failure, ttf", BARE_UNIT),
    "failed": ("failed", "event, failure, status, state, censoring"),
    "censored": ("censored", "suspended, suspension, censor, right censored"),
    "count": ("count", "quantity, qty, n, units"),
    "entry": ("entry", "entry age, entry time, truncation"),
    "lower": (
        "lower",
        "lower bound, lower limit, time lower, lower time, interval start, last seen good, "
        "last seen working, last known good, last good, last inspected, last inspection",
    ),
    "upper": ("upper", "upper bound, upper limit, time upper, upper time, interval end"),
}
ORDER_KEYS = ("asset", "component", "date", "meter", "kind", "status", "description")
KEYS = (*AGE_HEADINGS, *ORDER_KEYS)

_FILLERS = re.compile(r"\b(?:of|the|de|del|do|da|du|la|d|l|der|des)\b ?")
_WORK = (
    r"(?:(?:work|maint\w*|job|order|wo|activity|task|event|service|repair|pm|notif\w*|action|record"
    r"|orden|ordem|ordre|ot|trabajo|trabalho|travail|travaux|mantenimiento|manutencao"
    r"|intervention|intervencion|intervencao) ?)*"
)
# Each key's patterns are in order of preference. SAP's and Maximo's field names are among them.
_ORDER_HEADINGS = {
    "component": (
        r"(?:fail\w* |replaced )?(?:components?|componente|composant|komponente|bauteil)"
        r"(?: (?:name|id|code|type))?",
        r"part|part name|maintainable item|(?:sub ?)?assembly|bautl|baugruppe|organe|piece|pieza"
        r"|peca|subunit|subsystem",
    ),
    "asset": (
        r"equipment|unit|unit (?:id|no|number)|serial(?: no| number)?|machine (?:id|no|number)"
        r"|activo|ativo|maquina|vehiculo|veiculo|vehicule|fahrzeug",
        r"location|functional loc|technischer platz|ubicacion tecnica|poste technique",
    ),
    "kind": (
        rf"{_WORK}(?:kind|type|tipo|clase|nature) ?{_WORK}(?: ?(?:desc\w*|text|name|code))?"
        r"|auart|ilart|(?:auftrags|wartungs|instandhaltungs|ih leistungs|leistungs|arbeits)art",
        rf"{_WORK}(?:category|class)|maint\w* code|typ|art|event|action|activity|work|maintenance",
        r"failed|failure|breakdown|msaus|ausfall",
    ),
    "status": (
        rf"{_WORK}(?:system |sys )?(?:status|state|estado|statut|etat|situacao) ?{_WORK}"
        r"|sttxt|systemstatus|auftragsstatus|(?:status|statut|estado) sistem[ae]|statut systeme",
    ),
    "date": (
        r"(?:date )?(?:fail\w*|breakdown|malfunct\w*)(?: start)?(?: date| on| time)?|ausvn"
        r"|(?:fecha|data|date) (?:fall[ao]|averia|falha|avaria|panne)|storungsbeginn|ausfalldatum",
        rf"{_WORK}(?:date|datum|fecha|data) ?{_WORK}(?: ?time)?|timestamp|when",
        r".*\b(?:act\w* ?(?:finish|end)|complet\w+|closed?|finished|done|performed|getri|ist ?ende"
        r"|erledigt|fin real|fin reelle|fim real|realis\w+|realiz\w+|ejecucion|conclusao)\b.*",
        r".*\b(?:act\w* ?start|started|gstri|ist ?start|inicio real|debut reel)\b.*",
    ),
}
_PLANNED = re.compile(
    r"\b(?:basic|bas|bsc|sched\w*|targ\w*|due|plan\w*|gstrp|gltrp|eck\w+|prev[iu]\w*|program\w*"
    r"|next|install\w*|chang\w*|modif\w*)\b"
)
_READING = re.compile(
    r"\b(?:\w*meter|reading|counter|odom?|smu|\w*zahler\w*|\w+stand|compteur|releve|contador"
    r"|lectura|leitura|hor[oi]metro|odometro)\b"
)
_DESCRIBING = re.compile(
    r"\b(?:desc\w*|summary|notes?|comments?|remarks?|work (?:done|performed))\b"
)
_FAILURE_MODE = re.compile(
    r"(?:fail\w*|fault|damage|problem) ?(?:mode|cause|code|mechanism)|(?:root )?cause(?: code)?"
    r"|(?:mode|modo|cause|causa) (?:failure|fall[ao]|falha|defaillance|panne)|causa|ursache"
    r"|schadensbild"
)


def name_and_unit(heading: object) -> tuple[str, str | None]:
    """ "time" and "h" from "Time (h)" or "time_h"."""
    if bracketed := re.fullmatch(r"(.+?)[(\[](.*)[)\]]\W*", str(heading)[:200]):
        return words_of(bracketed[1]), bracketed[2].strip() or None
    *words, last = words_of(heading).split() or [""]
    if units.unit_hours(last):
        return " ".join(word for word in words if word != "in") or BARE_UNIT, last
    return " ".join([*words, last]), None


def rank_of(heading: str, key: str) -> int | None:
    """How well a heading names a key, with 0 as the best; None if it does not."""
    if key in AGE_HEADINGS:
        name = name_and_unit(heading)[0]
        ranks = [name in names.split(", ") for names in AGE_HEADINGS[key]]
    elif key == "meter":
        words = words_of(heading)
        is_bare = name_and_unit(heading)[0] == BARE_UNIT
        ranks = [bool(_READING.search(words)), bool(split_meter(words)[0]), is_bare]
    elif key == "description":
        ranks = [meaning_of(heading).key == name for name in ("description", "name")]
        ranks.append(bool(_DESCRIBING.search(words_of(heading))))
    elif key == "date" and is_planned(heading):
        return None
    else:
        ranks = [bool(re.fullmatch(names, _plain(heading))) for names in _ORDER_HEADINGS[key]]
    if key == "asset" and rank_of(heading, "component") is None:
        as_in_task_lists = meaning_of(heading)
        if as_in_task_lists.key == "asset" and not ranks[1]:
            return as_in_task_lists.rank
        return 100 + ranks.index(True) if any(ranks) else None
    return ranks.index(True) if any(ranks) else None


def is_planned(heading: str) -> bool:
    """Whether a date is some other than that of the work itself."""
    return bool(_PLANNED.search(words_of(heading)))


def names_failure_mode(heading: str) -> bool:
    """Maximo's FAILURECODE is the asset's class of failures, such as PUMP, and no mode."""
    return bool(_FAILURE_MODE.fullmatch(_plain(heading))) and _plain(heading) != "failurecode"


def _plain(heading: str) -> str:
    return _FILLERS.sub("", words_of(re.sub(r"[(\[].*[)\]]", "", heading[:200]))).strip()
