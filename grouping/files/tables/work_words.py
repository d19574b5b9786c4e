"""What a cell says of a unit's fate, a kind of work, or an order's status."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import TypeVar

from grouping.model.record import Event
from grouping.values.words import words_of

T = TypeVar("T")


class Kind(StrEnum):
    """What work does to a component's life."""

    FAILURE = "failure"
    PREVENTIVE = "preventive"
    OTHER = "other"
    REMOVED = "removed"
    INSTALLED = "installed"


class Status(StrEnum):
    CANCELLED = "cancelled"
    DONE = "done"
    OPEN = "open"


class Fate(StrEnum):
    FAILED = "failed"
    SUSPENDED = "suspended"
    FOUND_FAILED = "left"
    """At some age before the one given."""
    FAILED_BETWEEN = "interval"


# SAP's PM01, PM02 and PM03 are not here: each site gives them meanings of its own.
_KINDS = {
    Kind.FAILURE: r"cm|em|bd|bdm|brkdn|rm|mc|corr|corr?e[ck]?tiv\w*|correctif|curati\w+|fail(?:ure"
    r"|ed)?s?|fault|break ?down|emerg\w*|reactive|unplanned|unscheduled|repairs?|repara\w+|averia"
    r"|fall[ao]|panne|depannage|defaillance|falha|avaria|quebra|storung|ausfall|instandsetzung"
    r"|korrektiv\w*|ungeplant\w*",
    Kind.PREVENTIVE: r"pm|ppm|mp|prev|pr(?:e|a|ae)ventat?i\w+|pr(?:e|a|ae)venti[vf]\w*|planned"
    r"|scheduled|overhaul|systematique|wartung|vorbeugend\w*|geplant\w*|uberholung|programad[oa]",
    Kind.OTHER: r"insp|inspe[ck]\w+|check|pdm|pr[ea]di[ck]?ti\w+|cal|calibra\w+|kalibrierung"
    r"|etalonnage|greas\w+|lube?|lubri[cf]\w+|schmierung|graissage|clean(?:ing)?|limpieza|limpeza|nettoyage"
    r"|reinigung|prufung|controle|test(?:ing)?|(?:meter )?(?:reading|reset)|meter (?:change"
    r"|replace)\w*|lectura|leitura|releve|ablesung|ev|admin\w*|training|ignored?",
    Kind.REMOVED: r"remov(?:ed|al)|scrap(?:ped)?|decommission\w*|retired|sold|disposal|baja"
    r"|stilllegung|ausbau|depose|desativa\w+",
    Kind.INSTALLED: r"install?(?:ed|ation|acion|acao)?|commission(?:ed|ing)|einbau|inbetriebnahme"
    r"|mise en service|puesta en marcha",
}
_RENEWS = re.compile(
    r"\b(?:replac|chang|renew|overhaul|rebuil|exchang|swap|fit|install|new\b|recondition|refurb|reline"
    r"|\w*wechsel|\w*tausch|erneu|uberhol|rempla|cambi|reempla|sustitu|substitu|troca)"
)
_TENDS = re.compile(
    r"\b(?:(?:re)?greas|(?:re)?lub|clean|wash|insp|check|test|calibra|tighten|adjust|top up|oiling"
    r"|measur|monitor|schmier|reinig|pruf|kontroll|graiss|nettoy|control|engras|limp|revis)"
)
_BESIDE_A_KIND = re.compile(
    r"\b(?:maint\w*|work|order|job|task|replace(?:ment|d)?|renewal|service|mantenimiento|orden"
    r"|manutencao|ordem|ordre|entretien|instandhaltung|auftrag|de|[a-z]{1,3} ?\d+|\d+)\b"
)
_STATUSES = {
    Status.CANCELLED: r"can|^canc$|cancel\w+|cancel|dlfl|dlt|ncmp|rejected|void(?:ed)?|deleted"
    r"|duplicate|skipped|missed|not (?:done|executed|performed|required)|storniert|lovm|abgelehnt"
    r"|annulee?|an+ulad[oa]|rechazad[oa]",
    Status.DONE: r"(?<!not )(?<!non )(?<!no )(?<!nicht )(?<!nao )(?<!partially )(?:teco|clsd"
    r"|cnf|comp|closed?|complet\w+|done|finished|resolved|histedit|tabg|abgs|ruck|abgeschlossen"
    r"|erledigt|cerrad[oa]|termin(?:ad[oa]|ee?)|finalizad[oa]|conclui\w+|encerrad[oa]|cloturee?"
    r"|realisee?)",
    Status.OPEN: r"crtd|rel|pcnf|w?appr|wsch|wmatl|wpcond|inprg|(?:re)?open(?:ed)?|new|draft"
    r"|created|released|requested|approved|assigned|assgn|planned|scheduled|pending|waiting|hold|progress"
    r"|overdue|no[tn]?|nicht|nao"
    r"|incomplete|partially|erof|frei|offen|abiert[oa]|pendiente|curso|abert[oa]|pendente"
    r"|ouverte?|cours",
}
_UNFINISHED = re.compile(r"\b(?:incomplete|unfinished|not yet|partly|partial(?:ly)?)\b")
"""These outweigh a word such as "closed" beside them."""
_EVENTS: dict[Event, str] = {
    "done": r"done|completed?|finished",
    "skipped": r"skip|skipped",
    "failed": r"failed|failure",
    "reading": r"(?:meter )?reading",
}
_FATES = {
    Fate.FAILED: r"failed|failure|fail|exact|complete",
    Fate.SUSPENDED: r"s|c|susp|censored|suspended|suspension|running|working|survived|survivor"
    r"|right(?: censored)?",
    Fate.FOUND_FAILED: r"left(?: censored)?",
    Fate.FAILED_BETWEEN: r"interval(?: censored)?",
}


def kind_in(cell: object) -> Kind | None:
    """None unless every word is known and all agree, as they do not in "planned repair"."""
    words = " ".join(_BESIDE_A_KIND.sub(" ", words_of(cell)).split())
    return _whole(_KINDS, words, several=True)


def effect_in(cell: object) -> Kind | None:
    """Whether a text such as "Grease bearing" or "Seal change" tells that the part was renewed."""
    words = words_of(cell)
    if _RENEWS.search(words):
        return Kind.PREVENTIVE
    return Kind.OTHER if _TENDS.search(words) else None


def event_in(cell: object) -> Event | None:
    """What an entry of a record says happened. An empty cell is a job that was done."""
    return _whole(_EVENTS, words_of(cell) or "done")


def status_in(cell: object) -> Status | None:
    """SAP lists every status that holds, so the one that says most counts."""
    words = words_of(cell)
    if _UNFINISHED.search(words):
        return Status.OPEN
    return next(
        (s for s, names in _STATUSES.items() if re.search(rf"\b(?:{names})\b", words)), None
    )


def fate_in(cell: object) -> Fate | None:
    """From a word. A kind of work serves too, since it says how a life ended."""
    by_kind = {Kind.FAILURE: Fate.FAILED, Kind.PREVENTIVE: Fate.SUSPENDED}
    kind = kind_in(cell) or Kind.OTHER
    by_work = Fate.SUSPENDED if kind == Kind.REMOVED else by_kind.get(kind)
    return plain_fate_in(cell) or by_work


def plain_fate_in(cell: object) -> Fate | None:
    return _whole(_FATES, words_of(cell))


def _whole(patterns: Mapping[T, str], words: str, several: bool = False) -> T | None:
    for meaning, names in patterns.items():
        rest = re.sub(rf"\b(?:{names})\b", "", words, count=0 if several else 1)
        if words and not rest.strip():
            return meaning
    return None
