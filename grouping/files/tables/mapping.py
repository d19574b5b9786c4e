"""Gives columns their keys, and asks the one question that stands between a guess and its use."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from grouping.files.tables.columns import CHOSEN, GUESSED, Column
from grouping.files.tables.forms import Hint, Role
from grouping.files.tables.table import Guess, Table
from grouping.model.errors import Choice, Doubt, InputError
from grouping.model.names import name_some
from grouping.values.fields import attempt, quote

T = TypeVar("T")

ROWS_SHOWN = 3
_CHANGE_NO_RESULT = ("description", "note")


def take_known(table: Table) -> None:
    """The columns that the user names, and those whose known headings their cells bear out."""
    columns, form, given = table.columns, table.form, table.options.columns
    for key, wanted in ((key, given[key]) for key in given if key in form.by_key):
        for column in columns.named(wanted):
            column.use(key, CHOSEN)
        if wanted and not columns.named(wanted):
            lack = f"there is no column {quote(wanted)} for the {key}; {columns.listed}"
            table.lacks(key, lack, (c for c in columns.unused if form.fits(c, key)))
    for bears_out in (_mostly, _partly, _anyway):
        for role in (role for role in form.roles if role.key not in given):
            if columns.of(role.key) and (bears_out is _anyway or not role.several):
                continue
            named = (c for c in columns if not c.key and role in form.ranks(c))
            able = (c for c in named if not (role.unless and role.unless(c)))
            _take_best(table, role, [column for column in able if bears_out(role, column)])
    for column in (c for c in columns.unused if not (form.ranks(c) or c.has_topic)):
        spelt = column.parsed.bare.replace(" ", "_")
        keys = [key for key in form.by_key if key[0] == spelt[:1] and key != spelt]
        propose(table, map(Hint, difflib.get_close_matches(spelt, keys, 1, 0.8)), [column])


def _mostly(role: Role, column: Column) -> bool:
    """Our own files say just what they mean."""
    return column.mostly(role.cell) or (column.heading == role.key and bool(column.counts))


def _partly(role: Role, column: Column) -> bool:
    return column.share(role.cell) > 0


def _anyway(role: Role, column: Column) -> bool:
    return role.if_odd == "take" or not column.counts


def _take_best(table: Table, role: Role, found: list[Column]) -> None:
    def order(column: Column) -> tuple[float, int]:
        return -role.prefer(column) if role.prefer else 0, table.form.ranks(column)[role]

    best = [column for column in found if order(column) == min(map(order, found))]
    for column in found if role.several else best[:1]:
        column.use(role.key, table.form.ranks(column)[role])
    differ = len({tuple(column.cells) for column in best}) > 1 if best[1:] else False
    if differ and not role.several and role.key not in _CHANGE_NO_RESULT:
        choices = table.columns.offers(role.key, [column.read_as(role.key) for column in best])
        rest = f"and {best[1].label} may each be {role.key}"
        table.faults.append(best[0].doubt(rest, "two-columns", choices))


def propose(table: Table, hints: Iterable[Hint], among: Sequence[Column] | None = None) -> None:
    """Give each hint's key to the columns that it suggests, of the unused ones or `among` these."""
    free = list(table.columns.unused if among is None else among)
    for hint in hints:
        for column in list(free):
            if _is_open(table, hint) and table.form.suggests(hint, column):
                for empty in (c for c in table.columns.of(hint.key) if not c.counts):
                    empty.use(None)
                column.use(hint.key)
                free.remove(column)


def _is_open(table: Table, hint: Hint) -> bool:
    others = hint.lacking.split()
    if not table.options.columns.keys().isdisjoint((hint.key, *others)):
        return False
    return not any(c.counts for c in table.columns.of(*others, *[hint.key] * (not hint.further)))


def note_guesses(table: Table, suspicions: Sequence[Hint], served: Iterable[Column] = ()) -> None:
    """Of each key that was guessed, and each unused column that looks as if it gave one.

    The columns that `served` without a key are not unused.
    """
    columns, form = table.columns, table.form

    def suspected(hints: Iterable[Hint], column: Column) -> list[str]:
        return list(dict.fromkeys(hint.key for hint in hints if form.suggests(hint, column)))

    for column in columns:
        if column.rank == GUESSED and (key := column.key) and key not in _CHANGE_NO_RESULT:
            twins = [other for other in suspected(suspicions, column) if other != key][:1]
            others = (other for other in columns.of(key) if other is not column)
            unused = columns.choice(f"{quote(column.name)} is not used", key, others)
            choices = columns.offers(key, [*map(column.read_as, twins), unused])
            table.guesses.append(
                Guess(column.name, key, f"{quote(column.name)} is read as {key}", choices)
            )
    for column in (column for column in columns.unused if column not in served):
        roles = form.ranks(column)
        if any(role.key in table.options.columns for role in roles):
            continue
        odd = [Hint(role.key, cells=bool) for role in roles if role.if_odd != "skip"]
        if keys := suspected((h for h in (*odd, *suspicions) if _is_open(table, h)), column):
            words = f"{quote(column.name)} is not used, but may be {' or '.join(keys[:2])}"
            choices = [c for key in keys for c in columns.offers(key, [_added(table, column, key)])]
            table.guesses.append(Guess(column.name, "", words, choices))


def _added(table: Table, column: Column, key: str) -> Choice:
    """A key that may have several columns keeps those that it has."""
    kept = table.columns.of(key) if table.form.by_key[key].several else []
    return table.columns.choice(column.read_as(key).label, key, [*kept, column])


def confirmed(table: Table, read: Callable[[], T]) -> T:
    """What `read` gives, once the guesses are accepted. Its faults may follow from them."""
    result = attempt(read)
    table.tell()
    doubts = list(mapping_doubts(table))
    if doubts or isinstance(result, InputError):
        raise InputError(*doubts, *(result.causes if isinstance(result, InputError) else ()))
    return result


def mapping_doubts(
    table: Table, understood: Mapping[int, Mapping[str, object]] | None = None
) -> Iterator[Doubt]:
    """The question, unless all is accepted. `understood` has the first rows, by their numbers."""
    if (accepted := table.options.accept) is True:
        return
    named = [(f"{guess.subject}={guess.meaning}", guess) for guess in table.guesses]
    named = [(name, guess) for name, guess in named if name not in (accepted or ())]
    if not (unsure := dict(named)):
        return
    others = [choice for _, guess in named for choice in guess.choices]
    choices = {repr(c.options): c for c in sorted(others, key=lambda choice: choice.likely)}
    used = [column for column in table.columns if column.key]
    details = ["columns: " + ", ".join(f"{quote(column.name)}: {column.key}" for column in used)]
    if unused := [quote(column.name) for column in table.columns.unused]:
        details.append(f"not used: {name_some(unused, 30)}")
    understood = understood or {
        row.number: {str(column.key): quote(row.at(column.index)) for column in used}
        for row in table.rows[:ROWS_SHOWN]
    }
    for number, values in understood.items():
        details.append(f"row {number}: " + ", ".join(f"{k} {cell}" for k, cell in values.items()))
    yield Doubt(
        f"please confirm: {'; '.join(guess.words for guess in unsure.values())}",
        "mapping",
        [
            Choice("yes, read it so", {"accept": list(unsure)}),
            *sorted(choices.values(), key=lambda choice: not choice.likely),
        ],
        sheet=table.sheet.name,
        details=details,
    )
