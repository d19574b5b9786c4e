"""What maintenance systems and planners call each column."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from grouping.files.keys.activity import ACTIVITY_KEYS, TOLERANCE_KEYS
from grouping.files.keys.failure import FAILURE_COLUMNS, FAILURE_KEYS
from grouping.files.values.meters import HOURS, split_meter
from grouping.files.values.units import fold, unit_hours
from grouping.files.values.words import words_of

TIME_KEYS = (
    *("period", "duration", "labour", "minutes", "first_due", "weibull_scale", "weibull_location"),
    *("mtbf", "repair_duration", "repair_sd", "duration_sd", "cycle_time"),
)
NAMING_KEYS = ("id", "name", "description", "asset", "counter")
STATE_KEYS = ("running", "stopped", "state")
"""A yes means running in the first and stopped in the second. In the third it could be either."""
READING_KEYS = ("last_reading", "reading", "next_reading", "used", "remaining")
"""A meter at the last execution, now and at the next; and its use since the last and still left."""

# Names are in order of preference, for a sheet that has several for one key. The keys that an
# activity lacks (`name`, `asset`, `stopped`, ...) are turned into its own as each row is read.
_NAMES = {
    "id": "id, pm number, pm no, pm id, pm code, pm num, pmnum, pm, task id, task number, "
    "task no, task code, "
    "activity id, activity code, job id, job number, job no, job code, job plan, routine id, "
    "maintenance item, maintenance plan, plan id, code, codigo, ref, reference, "
    "work order id, work order number, work order no",
    "name": "name, task, activity, job, title, procedure, routine, operation, action, work, "
    "service, check, inspection, tarea, actividad, tarefa, atividade, tache, aufgabe, tatigkeit, "
    "nombre",
    "counter": "no, number, nr, #, s no, sr no, sl no, item no, item",
    "description": "description, short text, item text, item description, text, details, "
    "instructions, descripcion, "
    "descricao, beschreibung, bezeichnung, libelle",
    "asset": "asset id, asset no, asset number, asset code, asset tag, equipment id, equipment no, "
    "equipment number, equipment code, equipment tag, machine id, machine no, machine number, "
    "machine code, tag, asset, asset name, equipment, equipment name, machine, machine name, "
    "component, maintainable item, "
    "functional location, equipo, equipamento, equipement, anlage, maschine, assets, vehicle, "
    "vehicle name, vehicle id, type name",
    "period": "period, frequency, interval, cycle, periodicity, recurrence, every, repeat every, "
    "repeat, repeats, cycle length, how often, schedule, cal, frecuencia, periodicidad, periodo, "
    "intervalo, ciclo, frequencia, frequence, periodicite, intervalle, intervall, zyklus, turnus",
    "duration": "duration, time, time required, length, standard time, downtime, down time, "
    "duracion, tiempo, duracao, duree, dauer",
    "labour": "labour, labor, man, person, effort, labour time, labor time",
    "tolerance": "tolerance, window, float, slack, flexibility, tolerancia, toleranz",
    "early_tolerance": "early tolerance, tolerance early, tolerance before, early window, "
    "window early, window before, early, max early, tolerance minus",
    "late_tolerance": "late tolerance, tolerance late, tolerance after, late window, window late, "
    "window after, late, max late, grace period, grace, tolerance plus",
    "first_due": "first due",
    "next_due": "next due, due, next, due next, next service, next execution, next scheduled, "
    "proxima fecha, proxima ejecucion, prochaine echeance, nachster termin",
    "extended_due": "extended, extended due",
    "last_done": "last done, last completed, last performed, last completion, last service, "
    "last serviced, last executed, last execution, last, done last, ultima ejecucion, "
    "ultima fecha, derniere realisation, letzte wartung",
    "craft": "craft, trade, discipline, skill, assigned team, team, crew, work center, "
    "work centre, especialidad, oficio, metier, gewerk, crew id",
    "people": "people, persons, crew size, team size, headcount, no people, number people, "
    "no persons, number persons, workers, technicians, manpower, men, personas, personen",
    "running": "running, while running, done while running, online, on line, on the run",
    "stopped": "stopped, line stopped, shutdown required, requires shutdown, needs shutdown, "
    "stop required, needs stop, line stop, downtime required, requires downtime, shutdown, "
    "offline",
    "state": "machine state, line state, system condition, machine condition",
    "statutory": "statutory, legal, regulatory, is statutory, statutory requirement, "
    "legal requirement, regulatory requirement, required by law, legally required, gesetzlich, "
    "reglementaire, reglamentario",
    "active": "active, enabled, status, system status, is active, is enabled",
    "weibull_scale": "weibull scale, eta, characteristic life, weibull eta",
    "weibull_shape": "weibull shape, beta, weibull beta",
    "corrective_cost": "corrective cost, cost corrective, failure cost, repair cost, cm cost, "
    "breakdown cost",
    "preventive_cost": "preventive cost, cost preventive, pm cost, cost",
    "repair_duration": "repair duration, mttr, repair time",
}
SITE_NAMES = {
    "line": "line, lines, production line, production lines, prod line, process line, line name, "
    "line id, line code, lines stopped, line no, line number, linea, linha, ligne, linie",
    "covers": "covers, supersedes, suppresses, stands in for",
    "due_from": "due from, due rule, schedule type, scheduling type, fixed or floating, "
    "fixed floating, recurrence based on, schedule based on",
    "season": "season, active season, active months, in season",
    "on": "on, weekdays, weekday, days of week, day of week, days of the week, day of the week, "
    "on days, days, day",
    "until": "until, repeat until, valid until, valid to, ends on",
    "counted_from": "counted from",
    "not_due": "not due",
}
"""Those of the keys that only a site with shifts has."""
_UNITLESS_KEYS = ("id", "name", "counter", "description", "asset", "craft", "active")
_SPELLINGS = {
    **{"desc": "description", "freq": "frequency", "dur": "duration", "tol": "tolerance"},
    # Field names of Maximo and SAP.
    **{"assetnum": "asset id", "frequnit": "frequency unit", "jpduration": "hours"},
    **{
        "lastcompdate": "last done",
        "nextdate": "next due",
        "extdate": "extended due",
        "workctr": "work center",
    },
    **{"loc": "location", "ctr": "center", "un": "unit", "mh": "man hours", "mhrs": "man hours"},
    **{"wapos": "maintenance item", "warpl": "maintenance plan", "pstxt": "item text"},
    **{"zykl1": "cycle", "zeieh": "cycle unit", "dauno": "duration", "daune": "duration unit"},
    **{"arbei": "labour", "arbeh": "labour unit", "anzzl": "people", "arbpl": "work center"},
    **{"equnr": "equipment id", "tplnr": "functional location", "ltxa1": "short text"},
    **{"nplda": "next due", "stadt": "cycle start", "anlzu": "system condition"},
    **{"wptxt": "text", "gewrk": "work center", "crewid": "crew id"},
}
_FILLERS = re.compile(
    r"\b(?:pm|est|estimated|estimate|planned|maintenance|task|activity|job|work|service|"
    r"inspection|value|date|on|at|of|in|the|required|std|allowed|primary|calendar|expected|"
    r"normal|main|execution)\b"
)
_UNIT_COLUMN = re.compile(r"(?:(.*) )?(?:units?|uom|type|unidad|einheit|unite)(?: of measure)?")
_EITHER_WAY = re.compile(r"±|\+ ?/? ?-")
_TYPE_PREFIX = re.compile(r"^(?:str|int|dbl|dtm|bol|qty)(?=[A-Z])")
_TIMES_PER = re.compile(
    r"(?:freq\w*\.? ?(?:times)?|times|pms|visits) ?(?:/|per) ?(year|yr|month|week)"
)

_BY_NAME = {key.replace("_", " "): (key, 0) for key in (*ACTIVITY_KEYS, *FAILURE_COLUMNS)} | {
    name: (key, 2 * rank)
    for key, names in _NAMES.items()
    for rank, name in enumerate(names.split(", "))
}
OWN_KEYS = tuple(key for key in ACTIVITY_KEYS if key in FAILURE_COLUMNS or key not in FAILURE_KEYS)
UNIT_OWNERS = ("period", "duration", "labour", "tolerance")
COLUMN_KEYS = (
    *dict.fromkeys((*OWN_KEYS, *_NAMES)),
    *("minutes", "starts", "months", "weekday", "inactive", "usage", "reading_date", *READING_KEYS),
    *(f"{key}_unit" for key in UNIT_OWNERS),
)


class Meaning(NamedTuple):
    """What a heading says. `key` is None for an unknown one, and "unit" for a bare "Unit"."""

    key: str | None
    rank: int = 0
    unit: str = ""
    """As written, or a meter's name; "?" for brackets that hold something else."""


@functools.lru_cache(maxsize=4096)
def plain_words(heading: str) -> str:
    """A heading's words, with abbreviations and field names spelt out."""
    if (bare := _EITHER_WAY.sub("", heading)) != heading and not _split_unit(words_of(bare))[0]:
        heading = f"tolerance {bare}"  # "+/- days"
    words = re.sub(r"^m h(?:rs?)?$", "mh", words_of(_TYPE_PREFIX.sub("", heading)))
    return " ".join(_SPELLINGS.get(word, word) for word in words.split())


@functools.lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    words = plain_words(heading)
    if found := _named(words):
        return Meaning(*found)
    if (parts := _UNIT_COLUMN.fullmatch(words)) and words != "type":
        owner = _named(parts[1] or "") or (None, 0)
        if owner[0] in UNIT_OWNERS and parts[1] != "time":
            return Meaning(f"{owner[0]}_unit")
        if parts[1] in (None, "time"):
            return Meaning("unit")
    if rate := _TIMES_PER.fullmatch(fold(re.sub(r"[()\[\]]", " ", heading[:200]))):
        return Meaning("period", _BY_NAME["frequency"][1], f"per {rate[1]}")
    meter, rest = split_meter(words)
    if meter:
        key, rank = _named(" ".join(w for w in rest.split() if not unit_hours(w))) or (None, 0)
        is_metered = key == "period" or key in TOLERANCE_KEYS
        return Meaning(
            key if is_metered else None, rank, "running hours" if meter == HOURS else meter
        )
    rest, unit = _split_unit(words)
    if (found := _named(rest)) and found[0] not in _UNITLESS_KEYS:
        return Meaning(*found, unit)
    if unit_hours(unit) in (1.0, 1 / 60) and not _FILLERS.sub("", rest).strip():
        return Meaning("duration", _BY_NAME["time"][1], unit)  # "Est. hours"
    outside = re.sub(r"[(\[].*?[)\]]", " ", heading[:200])
    if outside != heading and outside.strip():  # A currency, "(Y/N)" or an unknown unit.
        return meaning_of(outside)._replace(unit="?")
    return Meaning(None, 0, unit)


def _named(words: str) -> tuple[str, int] | None:
    bare = " ".join(_FILLERS.sub(" ", words).split())
    if words in _BY_NAME:
        return _BY_NAME[words]
    if bare in _BY_NAME and _BY_NAME[bare][0] != "counter":
        return _BY_NAME[bare][0], _BY_NAME[bare][1] + 1
    if not bare and (last := _BY_NAME.get(words.rpartition(" ")[2])) and last[0] == "name":
        return last[0], last[1] + 1  # "Maintenance task"
    return None


def _split_unit(words: str) -> tuple[str, str]:
    words = re.sub(r"\b(?:hh? mm(?: ss)?|hh)\b", "h", words)
    words = re.sub(r"\b(?:per ?cent(?:age)?|pct)\b", "%", words)
    parts = re.sub(r"\b(hour|day|week|month|year) s\b", r"\1s", words).split()
    for index in (-1, 0) if parts else ():
        if parts[index] == "%" or unit_hours(parts[index], 1.0):
            unit = parts.pop(index)
            return " ".join(parts), unit
    return words, ""
