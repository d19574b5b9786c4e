"""What maintenance systems and planners call each column of a task list."""

import itertools
import re
from collections.abc import Callable

from grouping.files.keys.activity import ACTIVITY_KEYS
from grouping.files.keys.failure import FAILURE_COLUMNS, FAILURE_KEYS
from grouping.files.tables.cells import (
    either,
    is_amount,
    is_count,
    is_date,
    is_day_number,
    is_frequency,
    is_state,
    is_time,
    is_unit,
    number_in,
    reads,
    says_inactive,
)
from grouping.files.tables.columns import Column
from grouping.files.tables.forms import Form, Role, own_heading
from grouping.files.tables.headings import names_a_frequency
from grouping.files.tables.phrases import months_in
from grouping.files.tables.table import Table
from grouping.rules.due_dates import parse_due_from
from grouping.rules.needs import parse_needs
from grouping.rules.season import parse_season
from grouping.rules.weekdays import parse_on
from grouping.values import units
from grouping.values.frequencies import says_once
from grouping.values.meters import meter_named, parse_usage
from grouping.values.units import HOUR, MINUTE, is_number, is_switch, unit_hours

TICK = "tick"
"""The key of a column such as "Monthly", in which a mark gives the period."""
OWN_KEYS = tuple(key for key in ACTIVITY_KEYS if key in FAILURE_COLUMNS or key not in FAILURE_KEYS)
NAMING_KEYS = ("id", "name", "description", "asset", "counter")
STATE_KEYS = ("running", "stopped", "state")
"""A yes means running in the first and stopped in the second. In the third it could be either."""
READING_KEYS = ("last_reading", "reading", "next_reading", "used", "remaining")
"""A meter at the last execution, now and at the next; and its use since the last and still left."""
TIME_KEYS = (
    *("weibull_scale", "weibull_location", "mtbf", "cycle_time"),
    *("repair_duration", "repair_sd", "duration_sd", "minutes", "labour", "duration"),
)
LEAST_READING = 1000
_LONGEST_LIKELY_JOB_HOURS, _LONGEST_CHANCE_COUNT = 50, 5
_TIME_OF_DAY = re.compile(r"(?i)(?:0?[5-9]|1\d|2[0-3]):\d\d(?::00)?|\d\d?:\d\d ?[ap]\.?m\.?")

ASSETS = (
    "asset (?:id|no|number|code|tag), equipment (?:id|no|number|code|tag), "
    "machine (?:id|no|number|code), tag, asset, asset name, equipment, equipment name, machine, "
    "machine name, component, maintainable item, functional location, equipo, equipamento, "
    "equipement, anlage, maschine, assets, vehicle, vehicle name, vehicle id, type name"
)
NAMES = (
    "name, task, activity, job, (?:pm|maintenance|work|service|inspection) (?:task|activity|job), "
    "title, procedure, routine, operation, action, work, service, check, inspection, "
    "tarea|actividad|tarefa|atividade|tache|aufgabe|tatigkeit, nombre"
)
DESCRIPTIONS = (
    "description, short text, item text, item description, text, details, instructions, "
    "descripcion|descricao|beschreibung|bezeichnung|libelle"
)
NOT_BEFORE = (
    "earliest start, earliest, start no earlier than, no earlier than, start not before, "
    "start after, sneconstraint, fruhester (?:start|beginn)"
)
_IDS = (
    "id, pm number, pm no, pm id, pm code, pm num, pm, task id, task number, task no, task code, "
    "activity id, activity code, job id, job number, job no, job code, job plan, routine id, "
    "maintenance item, maintenance plan, plan id, code, codigo, ref, reference, "
    "work order (?:id|number|no)"
)
_NUMBERS = "no, number, nr, #, (?:s|sr|sl|item) no"
_PERIODS = (
    "period|frequency|interval|cycle|periodicity|recurrence|every|repeat every|repeats?"
    "|cycle length|how often|schedule|cal|frecuencia|periodicidad|periodo|intervalo|ciclo"
    "|frequencia|frequence|periodicite|intervall?e?|zyklus|turnus"
)
_DURATIONS = "duration, time|hours?|hrs?|h|minutes|mins?, length, standard time, down ?time"
_DURATIONS += ", duracion|tiempo|duracao|duree|dauer"
_LABOUR = "labou?r, man|person|effort, labou?r time"
_TOLERANCES = "tolerance, window, float|slack|flexibility, tolerancia|toleranz"
_EARLY = "early tolerance, (?:tolerance|window) (?:early|before|minus), (?:max )?early(?: window)?"
_LATE = "late tolerance, (?:tolerance|window) (?:late|after|plus), (?:max )?late(?: window)?"
_LATE += ", grace(?: period)?"
_UNITS = "(?:units?|uom|unidad|einheit|unite)(?: measure| of measure)?"

is_length = either(is_number, is_time)
_is_allowance = either(reads(lambda cell: units.parse_tolerance(cell, 1.0)), is_amount)
_is_worded_state = either(is_switch, is_state)
is_days = reads(parse_on)
is_needs = reads(parse_needs)

_OTHER_CELLS = {
    **dict.fromkeys(TIME_KEYS, is_length),
    **dict.fromkeys(("completed", "executions"), is_count),
    **dict.fromkeys(("availability", "recovery"), reads(units.parse_tolerance)),
    "hazard": lambda cell: units.fold(str(cell)) in ("constant", "sawtooth"),
}


def adds_minutes(column: Column) -> bool:
    """Whether it has the minutes beyond the whole hours in the column before it."""
    hours = column.columns[column.index - 1]
    is_pair = (unit_hours(hours.unit), unit_hours(column.unit)) == (HOUR, MINUTE)
    is_pair = is_pair and hours.parsed.bare == column.parsed.bare
    return is_pair and hours.only(is_count) and column.only(is_count) and column.largest < 60


def counts_people(column: Column) -> bool:
    """SAP's "Number" follows the work."""
    before = column.columns[max(0, column.index - 2) : column.index]
    follows_work = any(other.key in ("labour", "duration") for other in before)
    return follows_work and column.parsed.words == "number" and column.largest < 20


def _is_text(cell: object) -> bool:
    return not is_number(cell) and len(str(cell)) > 1


def _has_digit(cell: object) -> bool:
    return any(map(str.isdigit, str(cell)))


def _is_no_duration(column: Column) -> object:
    """It may be a time of day, a flag or a date. 250 and 500 under "Hours" are a limit."""
    is_long = column.mostly(lambda cell: (number_in(cell) or 0) >= _LONGEST_LIKELY_JOB_HOURS)
    return (
        (column.parsed.words == "time" and column.only(lambda x: _TIME_OF_DAY.fullmatch(str(x))))
        or (column.says("STOP") and not column.unit and column.only(_is_worded_state))
        or (is_long and column.parsed.is_a_unit and meter_named(column.unit))
        or column.mostly(is_date)
        or adds_minutes(column)
    )


def _is_no_period(column: Column) -> bool:
    is_mark = column.says("RECURS") and column.only(is_switch) and not column.only(is_number)
    return is_mark or column.mostly(is_date)


def _is_no_id(column: Column) -> bool:
    """Beside names, it may number the steps of a task, or be the period."""
    columns = column.columns
    if column.heading == "id" or not columns.of("name", "description"):
        return False
    numbers_steps = column.only(is_count) and column.largest < 100 and not _is_unique(column)
    return numbers_steps or (column.only(is_frequency) and not columns.of("period", TICK))


def _is_unique(column: Column) -> bool:
    return column.columns.are_unique(column, *column.columns.of("asset"))


def _may_be_readings(column: Column) -> bool:
    is_ours = column.heading.endswith("_hours") or column.says("ago")
    return unit_hours(column.unit) == HOUR and column.largest >= LEAST_READING and not is_ours


def _numbers_rows(column: Column) -> bool:
    """Whether it counts on from 1, for long or again and again, as the lines of a document do."""
    steps = set(itertools.pairwise([0, *(number_in(cell) or -1 for cell in column.cells)]))
    is_long = any(after > _LONGEST_CHANCE_COUNT or after < before for before, after in steps)
    return (
        column.heading != "line"
        and is_long
        and all(after in (1, before + 1) for before, after in steps)
    )


def _is_only_tick(column: Column) -> bool:
    return sum(any(map(names_a_frequency, other.titles)) for other in column.columns) < 2


def _tells_how_it_is_now(column: Column) -> bool:
    """A schedule may be "Running" as a machine is, but then others are "Paused"."""
    return column.mostly(is_state) and not column.share(says_inactive)


def _has_no_one_offs(column: Column) -> bool:
    return not any(
        says_once(cell) for period in column.columns.of("period") for cell in period.counts
    )


def _spelt_as(key: str) -> Callable[[str], bool]:
    """For a key whose plain words may mean another: "Last reading" may be the current one."""
    return lambda title: title.lower() == key


def date_role(key: str, names: str) -> Role:
    return Role(key, names, _has_digit, unit_hours, _may_be_readings, if_odd="ask")


def _state(key: str, names: str) -> Role:
    def unless(column: Column) -> object:
        return column.columns.of(*STATE_KEYS) or column.mostly(is_time)

    return Role(key, names, _is_worded_state, unless=unless, if_odd="take")


def _unit_roles(key: str, owners: str) -> tuple[Role, Role]:
    """Under "type" may stand "fixed" or "floating"."""
    owner = owners.replace(", ", "|").replace("time|", "")
    sure = Role(f"{key}_unit", f"(?:{owner}) {_UNITS}", is_unit, several=True, if_odd="take")
    return sure, Role(f"{key}_unit", f"(?:{owner}) type", is_unit, several=True)


_ROLES = (
    Role(TICK, names_a_frequency, unless=_is_only_tick, several=True),
    *_unit_roles("period", _PERIODS),
    *_unit_roles("duration", _DURATIONS),
    *_unit_roles("labour", _LABOUR),
    *_unit_roles("tolerance", _TOLERANCES),
    Role("unit", f"(?:time )?{_UNITS}|time type", is_unit, several=True),
    Role(
        "period",
        f"{_PERIODS}, (?:{_PERIODS}) unit, (?:frequency )?(?:times|pms|visits) per \\w+",
        either(is_number, is_frequency),
        bool,
        _is_no_period,
        several=True,
        if_odd="take",
    ),
    Role(
        "duration",
        f"{_DURATIONS}, duration unit",
        is_length,
        unit_hours,
        _is_no_duration,
        if_odd="take",
    ),
    Role("labour", _LABOUR, is_length, unit_hours, if_odd="take"),
    Role("labour", "work", is_number),
    Role("tolerance", _TOLERANCES, _is_allowance, bool, if_odd="ask"),
    *(
        Role(f"{side}_tolerance", names, _is_allowance, bool, if_odd="ask")
        for side, names in (("early", _EARLY), ("late", _LATE))
    ),
    date_role(
        "next_due",
        "next due, due, next, due next, next (?:service|execution|scheduled), "
        "proxima (?:fecha|ejecucion)|prochaine echeance|nachster termin",
    ),
    date_role("first_due", "first due")._replace(
        unless=lambda c: c.heading != "first_due" and c.columns.of("next_due")
    ),
    date_role("starts", "first due"),
    date_role("extended_due", "extended, extended due"),
    date_role(
        "last_done",
        "last done, last completed, last (?:performed|completion), last serviced?, "
        "last execut(?:ed|ion), last, done last, "
        "ultima (?:ejecucion|fecha)|derniere realisation|letzte wartung",
    ),
    Role("last_done", "completed", is_date),
    date_role("renewed", "renewed"),
    Role(
        "people",
        "people, persons, (?:crew|team) size, headcount, (?:no|number) (?:people|persons), "
        "workers, technicians, manpower, men, personas|personen, crew",
        is_count,
    ),
    Role(
        "craft",
        "craft, trade, discipline, skill, assigned team, team, crew, work cent(?:er|re), "
        "especialidad|oficio|metier|gewerk, crew id",
    ),
    _state("running", "running, (?:done )?while running, on ?line, on the run"),
    _state(
        "stopped",
        "stopped, line stopped, (?:requires|needs) (?:shutdown|stop|downtime), "
        "(?:shutdown|stop|downtime) required, line stop, shutdown, offline",
    ),
    _state("state", "(?:machine|line) state, (?:system|machine) condition"),
    Role(
        "statutory",
        "statutory, legal, regulatory, is statutory, (?:statutory|legal|regulatory) requirement, "
        "required by law|legally required, gesetzlich|reglementaire|reglamentario",
    ),
    Role(
        "active",
        "active, enabled, status, system status, is (?:active|enabled)",
        unless=_tells_how_it_is_now,
        several=True,
    ),
    Role(
        "weibull_scale",
        "weibull scale, eta, characteristic life, weibull eta",
        is_length,
        unit_hours,
    ),
    Role("weibull_shape", "weibull shape, beta, weibull beta", is_number),
    Role("repair_duration", "repair duration, mttr, repair time", is_length, unit_hours),
    Role(
        "corrective_cost",
        "corrective cost, cost corrective, failure cost, repair cost, cm cost, breakdown cost",
        reads(units.parse_money),
    ),
    Role(
        "preventive_cost",
        "preventive cost, cost preventive, pm cost, cost",
        reads(units.parse_money),
    ),
    Role("name", NAMES),
    Role("description", f"{DESCRIPTIONS}, title"),
    Role("asset", ASSETS),
    Role("id", _IDS, unless=_is_no_id, prefer=_is_unique),
    Role("counter", f"{_NUMBERS}, item", lambda cell: not _is_text(cell), unless=counts_people),
    Role("id", _NUMBERS, _is_text),
    Role("name", "item", _is_text),
    # Only a site with shifts reads these.
    Role(
        "line",
        "line, lines, production lines?, (?:prod|process) line, line (?:name|id|code), "
        "lines stopped, line (?:no|number), linea|linha|ligne|linie",
        unless=_numbers_rows,
        if_odd="ask",
    ),
    Role("covers", "covers, supersedes, suppresses, stands in for"),
    Role("due_from", "due from", reads(parse_due_from), if_odd="take"),
    Role(
        "due_from",
        "due rule, schedul(?:e|ing) type, fixed (?:or )?floating, (?:recurrence|schedule) based on",
        reads(parse_due_from),
    ),
    Role(
        "season", "season, active (?:season|months), in season", reads(parse_season), if_odd="take"
    ),
    Role("on", "on, weekdays?, days? of (?:the )?week", is_days, if_odd="take"),
    Role("on", "on days, days?", is_days),
    Role("on", "days? of (?:the )?month, month days?", either(is_days, is_count)),
    Role(
        "needs",
        "needs, (?:crew|craft|labou?r|resource) (?:needs|requirements), "
        "(?:crafts|trades) needed, crafts|trades",
        is_needs,
    ),
    Role(
        "after",
        "after, predecessors?, predecessors? (?:ids?|number|no|wo), depends on, depends, "
        "preceded by, follows, comes after, dependency|dependencies, blocked by, "
        "vorganger|predecesor(?:a|as|es)?|predecesseurs?|predecessoras?",
    ),
    date_role("not_before", "not before")._replace(units=None),
    date_role("not_before", NOT_BEFORE)._replace(unless=_has_no_one_offs),
    Role(
        "until", "until, (?:repeat|valid) until, valid to, ends on", either(is_date, is_day_number)
    ),
    date_role("counted_from", "counted from"),
    Role("not_due", "not due"),
)
_NAMED = {role.key for role in _ROLES}
FORM = Form(
    (
        *_ROLES,
        *(
            Role(key, own_heading(key), _OTHER_CELLS.get(key, str), bool)
            for key in OWN_KEYS
            if key not in _NAMED
        ),
        *(Role(key, _spelt_as(key), is_amount, several=True) for key in READING_KEYS),
        # No heading is known for these, so they are always proposed or named.
        Role("minutes", "", is_count),
        Role("reading_date", "", either(is_date, is_day_number)),
        Role("months", "", months_in, several=True),
        Role("usage", "", either(is_number, reads(lambda x: parse_usage(str(x)))), several=True),
        *(Role(key, "", is_switch, several=True) for key in ("weekday", "inactive")),
    ),
    "no row has headings such as id, period and duration: put a row of them above the tasks",
    fillers="pm est estimated estimate planned maintenance task activity job work service "
    "inspection value date on at of in the required std allowed primary calendar expected normal "
    "main execution calibration lubrication",
    sheet_code="several-sheets",
    column_code="no-such-column",
)
COLUMN_KEYS = tuple(key for key in FORM.by_key if key not in (TICK, "unit"))
TEXT_KEYS = (
    *(*NAMING_KEYS, "craft", "needs", "active", "status"),
    *("line", "covers", "after", "due_from", "season", "on"),
)


def is_backlog(table: Table) -> bool:
    """Its rows are one-off jobs, and each stands alone."""
    return "period" not in table.form.by_key
