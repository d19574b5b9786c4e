"""Whether a table holds ages or work orders, and what each of its columns gives."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator

from grouping.files.columns import Column
from grouping.files.lifetimes.table import NO_TIME, Table
from grouping.files.lifetimes.vocabulary import (
    AGE_HEADINGS,
    BARE_UNIT,
    ORDER_KEYS,
    is_planned,
    name_and_unit,
    rank_of,
)
from grouping.files.lifetimes.words import (
    Kind,
    event_in,
    fate_in,
    kind_in,
    plain_fate_in,
    status_in,
    switch_in,
)
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.sheet import column_letter
from grouping.files.values.dates import looks_like_date, parse_clock
from grouping.files.values.fields import attempt, quote
from grouping.files.values.meters import parse_amount
from grouping.files.values.units import fold, is_number, parse_number
from grouping.files.values.words import words_of
from grouping.problem.errors import Choice, Doubt, InputError

Found = dict[str, list[Column]]
"""By key. Of several for `date` a row's first filled one counts, and several for `asset` join."""

_RECORD_HEADINGS = {"component": "task", "date": "date", "kind": "event"}
MOST = 0.8
_PLACE_RANK = 101
_SITE_HEADINGS = ("site", "siteid", "site id", "plant")
_MOST_KINDS = 30
_MOST_CHOICES = 8


def judge_columns(table: Table) -> Found:
    """The keys are those of ages or those of orders, never both."""
    require_columns(table)
    ages, orders = _age_columns(table), _order_columns(table)
    is_history = _is_history(table, ages, orders)
    found = orders if is_history else ages
    faults = [*_rivals(table, found), *(_order_faults if is_history else _age_faults)(table, found)]
    if faults:
        raise InputError(*faults, *flaws_in([table.sheet]))
    return found


def require_columns(table: Table) -> None:
    """Those that the user names."""
    for key, name in table.options.columns.items():
        if name and not table.named(name):
            raise InputError(
                missing(table, f"there is no column {quote(name)} to read {key} from", key, [])
            )


def is_figure(cell: object) -> bool:
    """A number, with or without a unit."""
    return is_number(cell) or isinstance(attempt(parse_amount, str(cell)), tuple)


def date_columns(table: Table) -> list[Column]:
    """A number is taken for a date only under a heading that says so."""

    def holds_dates(column: Column) -> bool:
        if table.share(column, lambda cell: looks_like_date(cell) and not is_number(cell)) > 0.5:
            return True
        return rank_of(column.heading, "date") in (0, 1, 2, 3) and (
            table.share(column, lambda cell: is_number(cell) and len(str(cell)) >= 5) > 0.5
        )

    return list(filter(holds_dates, table.free))


def _age_columns(table: Table) -> Found:
    def holds_no_dates(column: Column) -> bool:
        return not table.share(column, lambda cell: looks_like_date(cell) and not is_number(cell))

    found = {key: table.best(key) for key in AGE_HEADINGS}
    found["lower"] = table.best("lower", holds_no_dates)
    if not (found["failed"] or found["censored"] or "failed" in table.options.columns):
        free = others_of(table, found)
        worded = [c for c in free if table.share(c, lambda x: fate_in(x) or _is_f(x)) == 1]
        # A column of nothing but S and C, or of F, may be sizes or grades.
        found["failed"] = [c for c in worded if len({fate_in(x) for x in table.sample(c)}) > 1]
    return {key: columns for key, columns in found.items() if columns}


def _order_columns(table: Table) -> Found:
    given = table.options.columns
    found = {"component": table.best("component", lambda c: bool(table.sample(c)))[:1]}
    found["asset"] = table.best("asset") if "asset" in given else _asset_columns(table)
    found["meter"] = table.best("meter", lambda column: table.share(column, is_figure) > MOST)
    found["date"] = table.best("date") if "date" in given else _dates_of_work(table)
    found["kind"] = table.best("kind") if "kind" in given else kind_column(table, found)
    found["status"] = status_column(table, found["kind"])
    found["description"] = table.best("description", lambda c: c not in found["kind"])[:1]
    return {key: columns for key, columns in found.items() if columns}


def _asset_columns(table: Table) -> list[Column]:
    """The best, and any other without which two machines would be one."""
    ranks = {c: r for c in table.free if (r := rank_of(c.heading, "asset")) is not None}
    ranked = list(filter(table.sample, sorted(ranks, key=ranks.__getitem__)))

    def splits(other: Column) -> bool:
        cells = ((row.at(ranked[0].index), row.at(other.index)) for row in table.rows)
        pairs = {(fold(str(one)), fold(str(two))) for one, two in cells if two != ""}
        return len(pairs) > len(dict(pairs))

    # Some systems number the assets of each site from the start.
    sites = [column for column in table.free if words_of(column.heading) in _SITE_HEADINGS]
    others = [*(column for column in ranked[1:] if ranks[column] < _PLACE_RANK), *sites]
    return [ranked[0], *filter(splits, others)] if ranked else []


def status_column(table: Table, kinds: list[Column]) -> list[Column]:
    statuses = table.best("status", lambda c: c not in kinds and bool(table.sample(c)))
    return sorted(statuses, key=lambda c: -table.share(c, status_in))[:1]


def record_columns(table: Table) -> Found:
    """Empty unless the table is a record, in which each task stands for the part that it renews."""
    found = {key: table.named(name) for key, name in _RECORD_HEADINGS.items()}
    is_ours = found["component"] and found["date"] and not table.options.columns
    if not is_ours or any(
        table.share(column, event_in) < MOST for column in found["kind"] if table.sample(column)
    ):
        return {}
    if not found["kind"] and kind_column(table, found):
        return {}
    found["status"] = status_column(table, found["kind"])
    return {key: columns[:1] for key, columns in found.items() if columns}


def _dates_of_work(table: Table) -> list[Column]:
    dated = date_columns(table)
    ranks = {c: rank for c in dated if (rank := rank_of(c.heading, "date")) is not None}
    others = sorted((c for c in dated if c not in ranks), key=lambda c: is_planned(c.heading))
    of_work = sorted(ranks, key=ranks.__getitem__)
    # Only failures have a date of failure.
    return of_work + others[:1] if not any(ranks.values()) else of_work


def kind_column(table: Table, found: Found) -> list[Column]:
    """Of codes and their descriptions, the column that leaves the least to ask."""
    merits = {}
    for column in others_of(table, found):
        rank, known = rank_of(column.heading, "kind"), table.share(column, kind_in)
        if rank == 2 and table.share(column, lambda cell: switch_in(cell) is not None) > MOST:
            merits[column] = (0.0, -rank)
        elif rank == 0 or (rank == 1 and 0 < len(table.sample(column)) <= _MOST_KINDS):
            merits[column] = (known, -rank)
        elif known > MOST and Kind.FAILURE in map(kind_in, table.sample(column)):
            merits[column] = (known / 2, -3)
    return [max(merits, key=merits.__getitem__)] if merits else []


def _is_history(table: Table, ages: Found, orders: Found) -> bool:
    given = {key for key, name in table.options.columns.items() if name}
    if given & {"time", "lower", "upper"}:
        return False
    if given & {"date", "meter"}:
        return True
    timed = [*ages.get("time", ()), *ages.get("lower", ()), *ages.get("upper", ())]
    timed = [c for c in timed if table.share(c, _is_moment) <= 0.5]
    are_bare = all(name_and_unit(column.heading)[0] == BARE_UNIT for column in timed)
    kinds = orders.get("kind", [])
    has_work = bool(kinds) and table.share(kinds[0], kind_in) > 0.5
    has_work = has_work and table.share(kinds[0], plain_fate_in) < 1
    has_fates = bool(ages.keys() & {"failed", "censored", "upper"})
    has_units = bool(orders.keys() & {"asset", "component"})
    if "date" in orders:  # Hours beside a date and a kind of work are those of labour.
        is_logged = not has_fates or (has_work and has_units and _has_repeats(table, orders))
        return not timed or (are_bare and is_logged and bool(kinds))
    if "meter" not in orders or not are_bare or not (kinds and has_units):
        return False
    meter = orders["meter"][0]
    if rank_of(meter.heading, "meter") == 0:
        return True
    if not _has_repeats(table, orders) or (timed and has_fates and not has_work):
        return False
    if _readings_rise(table, orders):
        return True
    choices = [
        meter.read_as("meter", "it is the asset's meter at each order"),
        meter.read_as("time", "it is the age of the part"),
    ]
    sentence = f"{meter.label} may hold readings or ages"
    raise InputError(table.doubt(sentence, "reading-or-time", choices, meter))


def _rows_by_unit(table: Table, orders: Found) -> list[list[int]]:
    naming = [column.index for key in ORDER_KEYS[:2] for column in orders.get(key, ())]
    places = defaultdict(list)
    for place, row in enumerate(table.rows):
        places[tuple(row.at(index) for index in naming)].append(place)
    return list(places.values())


def _has_repeats(table: Table, orders: Found) -> bool:
    return len(_rows_by_unit(table, orders)) < len(table.rows)


def _readings_rise(table: Table, orders: Found) -> bool:
    """Ages would not, from row to row of each asset, unless the whole file were sorted by them."""
    read = (attempt(parse_number, row.at(orders["meter"][0].index)) for row in table.rows)
    numbers = [number if isinstance(number, float) else -1.0 for number in read]
    units = _rows_by_unit(table, orders)
    steps = [numbers[a] <= numbers[b] for places in units for a, b in itertools.pairwise(places)]
    return all(steps) and len(steps) > 3 and numbers != sorted(numbers)


def _rivals(table: Table, found: Found) -> Iterator[str]:
    for key, columns in found.items():
        if (
            len(columns) > 1
            and key not in ("date", "asset")
            and not (key == "meter" and "date" in found)
        ):
            one, other = (column_letter(column.index) for column in columns[:2])
            sentence = f"columns {one} and {other} may each be {key}"
            yield table.doubt(
                sentence,
                "two-columns",
                table.columns.offers(key, [c.read_as(key) for c in columns]),
            )


def _age_faults(table: Table, found: Found) -> Iterator[str]:
    free = others_of(table, found)
    if not found.keys() & {"time", "upper"}:
        numbers = [c.read_as("time") for c in free if table.share(c, is_figure) > MOST]
        yield missing(table, NO_TIME.format(place=""), "time", numbers)
    elif "failed" in found and "censored" in found:
        choices = (_without("censored", "go by failed"), _without("failed", "go by censored"))
        yield table.doubt("both failed and censored are given", "two-columns", choices)
    elif (
        not found.keys() & {"failed", "censored", "upper"}
        and "failed" not in table.options.columns
        and not table.kind_of_all
    ):
        fitting = [
            column.read_as(key, f"1 under {quote(column.name)} is a {what}")
            for column in _of_fates(table, free)
            for key, what in (("failed", "failure"), ("censored", "survivor"))
        ]
        alike = _all_alike(table, "failed")
        yield missing(table, "there is no column headed failed", "failed", fitting, *alike)


def _order_faults(table: Table, found: Found) -> Iterator[str]:
    free = [c for c in others_of(table, found) if table.sample(c) and c not in date_columns(table)]
    repeating = [c for c in free if len(table.sample(c)) < table.sample(c).total()] or free
    given = table.options.columns
    if not found.keys() & {"date", "meter"}:
        yield missing(table, "work orders need a column of dates or of meter readings", "date", [])
    if not found.keys() & {"asset", "component"} and "asset" not in given:
        one = _without("asset", "all the orders are for one asset")
        assets = [column.read_as("asset") for column in repeating]
        yield missing(table, "no column names the asset", "asset", assets, one)
    if "kind" not in found and "kind" not in given and not table.kind_of_all:
        few = [c.read_as("kind") for c in repeating if len(table.sample(c)) <= _MOST_KINDS]
        yield missing(
            table, "no column gives the kind of work", "kind", few, *_all_alike(table, "kind")
        )


def _all_alike(table: Table, key: str) -> list[Choice]:
    if not (name := table.file_name):
        return [_without(key, "every row is a failure")]
    labels = {
        "failure": "every row is a failure",
        "preventive": "every row is a part that still worked",
    }
    return [Choice(label, {"meanings": {name: kind}}) for kind, label in labels.items()]


def missing(table: Table, sentence: str, key: str, likely: list[Choice], *more: Choice) -> Doubt:
    choices = table.columns.offers(key, [*likely[:_MOST_CHOICES], *more])
    return table.doubt(sentence, "missing-column", choices)


def others_of(table: Table, found: Found) -> list[Column]:
    taken = [column for columns in found.values() for column in columns]
    return [column for column in table.free if column not in taken]


def _of_fates(table: Table, columns: list[Column]) -> list[Column]:
    def is_fate(cell: object) -> bool:
        return bool(fate_in(cell)) or switch_in(cell) is not None or _is_f(cell)

    return [column for column in columns if table.share(column, is_fate) >= 0.5]


def _is_f(cell: object) -> bool:
    return fold(str(cell)[:10]) == "f"


def _is_moment(cell: object) -> bool:
    return not is_number(cell) and (looks_like_date(cell) or bool(parse_clock(str(cell)[:50])))


def _without(key: str, label: str) -> Choice:
    return Choice(label, {"columns": {key: ""}})
