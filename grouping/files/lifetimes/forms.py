"""What maintenance systems and engineers call the columns of failure records and work orders."""

import re
from dataclasses import replace

from grouping.files.tables.cells import is_amount, is_date, is_day_number, is_time, switch_in
from grouping.files.tables.columns import Column
from grouping.files.tables.forms import Form, Hint, Role
from grouping.files.tables.work_words import Kind, Status, fate_in, kind_in, status_in
from grouping.files.task_lists.form import ASSETS, DESCRIPTIONS, NAMES
from grouping.values.dates import looks_like_date, parse_clock
from grouping.values.units import UNIT_WORDS, fold, is_number
from grouping.values.words import words_of

MOST, MOST_KINDS = 0.8, 30
_UNITS = "|".join(UNIT_WORDS)
_FILLERS = "of the in de del do da du la d l der des"
_WORK = (
    r"(?:(?:work|maint\w*|job|order|wo|activity|task|event|service|repair|pm|notif\w*|action|record"
    r"|orden|ordem|ordre|ot|trabajo|trabalho|travail|travaux|mantenimiento|manutencao"
    r"|intervention|intervencion|intervencao) ?)*"
)
# SAP's and Maximo's field names are among these.
FAILED_ON = (
    r"(?:date )?(?:fail\w*|breakdown|malfunct\w*)(?: start)?(?: date| on)?(?: time)?|ausvn"
    r"|(?:fecha|data|date) (?:fall[ao]|averia|falha|avaria|panne)|storungsbeginn|ausfalldatum"
)
DATED = rf"{_WORK}(?:date|datum|fecha|data) ?{_WORK}(?: ?time)?|timestamp|when"
ENDED_ON = (
    r".*\b(?:act\w* ?(?:finish|end)|complet\w+|closed?|finished|done|performed|getri|ist ?ende"
    r"|erledigt|fin real|fin reelle|fim real|realis\w+|realiz\w+|ejecucion|conclusao)\b.*"
)
STARTED_ON = r".*\b(?:act\w* ?start|started|gstri|ist ?start|inicio real|debut reel)\b.*"
_PLANNED = re.compile(
    r"\b(?:basic|bas|bsc|sched\w*|targ\w*|due|plan\w*|gstrp|gltrp|eck\w+|prev[iu]\w*|program\w*"
    r"|next|install\w*|chang\w*|modif\w*)\b"
)
_READING = re.compile(
    r".*\b(?:\w*meter|reading|counter|odom?|smu|\w*zahler\w*|\w+stand|compteur|releve|contador"
    r"|lectura|leitura|hor[oi]metro|odometro)\b.*"
)
_BREAKDOWN = re.compile("failed|failure|breakdown|msaus|ausfall")
_FAILURE_MODE = re.compile(
    r"(?:fail\w*|fault|damage|problem) (?:mode|cause|code|mechanism)|(?:root )?cause(?: code)?"
    r"|(?:mode|modo|cause|causa) (?:\w\w )?(?:failure|fall[ao]|falha|defaillance|panne)|causa"
    r"|ursache|schadensbild"
)


def is_planned(column: Column) -> bool:
    """Whether its dates are some other than those of the work itself."""
    return bool(_PLANNED.search(column.parsed.words))


def is_flag(column: Column) -> bool:
    """Whether yes under its heading is a failure."""
    return bool(_BREAKDOWN.fullmatch(column.parsed.bare))


def names_a_meter(column: Column) -> bool:
    return bool(_READING.fullmatch(column.parsed.words))


def names_failure_mode(column: Column) -> bool:
    """Maximo's FAILURECODE is the asset's class of failures, such as PUMP, and no mode."""
    is_class = words_of(column.heading) == "failurecode"
    return bool(_FAILURE_MODE.fullmatch(column.parsed.bare)) and not is_class


def is_fate(cell: object) -> bool:
    return bool(fate_in(cell)) or fold(str(cell)[:10]) == "f"


def is_dated(cell: object) -> bool:
    """A number is taken for a date only under a heading that says so."""
    return is_date(cell) or is_day_number(cell)


def holds_dates(column: Column) -> bool:
    return column.mostly(lambda cell: looks_like_date(cell) and not is_number(cell))


def _holds_moments(column: Column) -> bool:
    return holds_dates(column) or column.mostly(lambda cell: parse_clock(str(cell)[:50]))


def _holds_fates(column: Column) -> bool:
    """A column of nothing but S and C, or of F, may be sizes or grades."""
    return column.only(is_fate) and len(set(map(fate_in, column.sample))) > 1


def holds_kinds(column: Column) -> bool:
    return column.share(kind_in) > MOST and Kind.FAILURE in map(kind_in, column.sample)


def _is_no_kind(column: Column) -> bool:
    """Under "Type" may stand those of the machines."""
    has_rival = len(column.sample) > MOST_KINDS or any(map(holds_kinds, column.columns))
    return has_rival and not column.share(kind_in)


def holds_statuses(column: Column) -> bool:
    """Whether it would leave some orders out. "No" counts only under a heading such as "Done"."""
    unfinished = {Status.CANCELLED, Status.OPEN}.intersection(map(status_in, column.sample))
    is_worded = column.share(lambda cell: status_in(cell) and switch_in(cell) is None) > MOST
    return bool(unfinished) and (is_worded or status_in(column.heading) is not None)


def _is_a_further_date(column: Column) -> bool:
    """Only failures have a date of failure."""
    dates = (other.parsed.bare for other in column.columns.of("date"))
    return holds_dates(column) and all(re.fullmatch(FAILED_ON, words) for words in dates)


def _splits_assets(column: Column) -> bool:
    """Whether two machines would be one without it. Some systems number each site's anew."""
    names_a_plant = column.parsed.words in ("site", "site id", "plant")
    is_named = names_a_plant or (ORDERS.knows(column, "asset") and not column.says("location"))
    for first in column.columns.of("asset")[:1] if is_named else ():
        cells = zip(first.cells, column.cells, strict=True)
        pairs = {(fold(str(one)), fold(str(two))) for one, two in set(cells) if two != ""}
        return len(pairs) > len(dict(pairs))
    return False


def _is_age(cell: object) -> bool:
    return is_amount(cell) or is_time(cell)


def _age(key: str, names: str) -> Role:
    return Role(key, names, _is_age, bool, _holds_moments, if_odd="take")


AGES = Form(
    (
        _age(
            "time",
            f"time, age|(?:life|survival) ?(?:time)?|time to failure|ttf, {_UNITS}",
        ),
        Role("failed", "failed, event|failure|status|state"),
        # Under these, 1 is a failure in some programs and a survivor in others.
        Role("failed", "censor|censoring", is_fate),
        Role("censored", "censored, suspended|suspension|right censored"),
        Role("count", "count, quantity|qty|n|units", is_number, if_odd="take"),
        _age("entry", "entry, entry (?:age|time)|truncation"),
        _age(
            "lower",
            "lower, lower (?:bound|limit|time)|time lower|interval start"
            "|last (?:seen good|seen working|known good|good|inspected|inspection)",
        ),
        _age("upper", "upper, upper (?:bound|limit|time)|time upper|interval end"),
    ),
    "there is no column headed time: give the headings time and failed, "
    "or asset, date and kind for work orders",
    _FILLERS,
)
AGE_HINTS = (Hint("failed", cells=_holds_fates, lacking="censored"),)
AGE_SUSPICIONS = (
    Hint("count", "count number frequency weight n", cells=lambda c: c.mostly(is_amount)),
    Hint("entry", "entry start truncation truncated", cells=lambda c: c.mostly(is_amount)),
)

KIND = Role(
    "kind",
    rf"{_WORK}(?:kind|type|tipo|clase|nature) ?{_WORK}(?: ?(?:desc\w*|text|name|code))?"
    r"|auart|ilart|(?:auftrags|wartungs|instandhaltungs|ih leistungs|leistungs|arbeits)art, "
    rf"{_WORK}(?:category|class)|maint\w* code|typ|art|event|action|activity|work|maintenance",
    unless=_is_no_kind,
    prefer=lambda column: column.share(kind_in),  # Of codes and their descriptions.
)
FLAG = Role("kind", _BREAKDOWN.pattern, lambda cell: switch_in(cell) is not None)
STATUS = Role(
    "status",
    rf"{_WORK}(?:system |sys )?(?:status|state|estado|statut|etat|situacao) ?{_WORK}"
    r"|sttxt|auftragsstatus|(?:status|statut|estado) sistem[ae]|statut systeme",
    unless=lambda column: holds_kinds(column) and not column.columns.of("kind", "event"),
    prefer=lambda column: column.share(status_in),
)
ORDERS = replace(
    AGES,
    roles=(
        Role(
            "component",
            r"(?:fail\w* |replaced )?(?:comp|components?|componente|composant|komponente|bauteil)"
            r"(?: (?:name|id|code|type))?, part|part name|maintainable item|(?:sub ?)?assembly"
            r"|bautl|baugruppe|organe|piece|pieza|peca|subunit|subsystem",
        ),
        Role(
            "asset",
            ASSETS.replace("component, maintainable item, functional location, ", "")
            + ", unit(?: (?:id|no|number))?|serial(?: no| number)?|activo|ativo|maquina|vehiculo"
            "|veiculo|vehicule|fahrzeug, "
            "(?:functional )?location|technischer platz|ubicacion tecnica|poste technique",
        ),
        Role(
            "date",
            ", ".join((FAILED_ON, DATED, ENDED_ON, STARTED_ON)),
            is_dated,
            unless=lambda column: is_planned(column) or not column.mostly(is_dated),
            several=True,
        ),
        KIND,
        FLAG,
        STATUS,
        Role(
            "description",
            rf"{DESCRIPTIONS}, {NAMES}, "
            r".*\b(?:desc\w*|summary|notes?|comments?|remarks?|work (?:done|performed))\b.*",
        ),
        Role("meter", "", is_amount),
    ),
)
ORDER_HINTS = (
    Hint("date", cells=lambda c: _is_a_further_date(c) and not is_planned(c), further=True),
    Hint("date", cells=_is_a_further_date, further=True),
    Hint("kind", cells=holds_kinds),
    Hint("asset", cells=_splits_assets, further=True),
)
ORDER_SUSPICIONS = (
    Hint("status", cells=holds_statuses),
    Hint(
        "component",
        "component components part parts subsystem system assembly item",
        cells=lambda column: not column.mostly(is_amount),
    ),
    Hint("meter", cells=lambda c: c.mostly(is_amount) and (names_a_meter(c) or c.says("METER"))),
)
RECORD = replace(
    AGES, roles=(Role("component", "task"), Role("date", "date"), Role("kind", "event"), STATUS)
)
"""Our own, in which each task stands for the part that it renews."""
ANY = replace(AGES, roles=(*AGES.roles, *ORDERS.roles, Role("meter", _READING.pattern)))
