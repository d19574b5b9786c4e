"""Fits, and how a history became lives, as sentences and tables of text."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from grouping.files.lifetimes.lives import History, Life
from grouping.files.lifetimes.orders import EFFECTS
from grouping.files.tables.table import rows_named
from grouping.fitting.fits import Fits, evidence_of
from grouping.fitting.matching import Matches
from grouping.model.names import name_some
from grouping.report.estimates import significant
from grouping.report.listings import Listing
from grouping.report.text import count
from grouping.values.fields import quote
from risk.fitting.cautions import FEW_FAILURES
from risk.fitting.estimate import Fit

_MEAGRE = f"Too few failures to support a fit, where {FEW_FAILURES} is about the least."


def level(fit: Fit) -> str:
    return f"{fit.confidence * 100:g}%"


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def law_in_words(fit: Fit) -> str:
    scale = f"{significant(fit.law.scale)} {fit.unit or ''}".rstrip()
    return f"Shape {significant(fit.law.shape, 3)}, scale {scale}"


def sample_in_words(fit: Fit, are_lives: bool) -> str:
    total = fit.failures + fit.censored
    subject = count(total, "life", "lives") if are_lives else count(total, "unit")
    others = "suspended" if are_lives else "still working"
    words = f"{subject}: {fit.failures:,} failed, {fit.censored:,} {others}"
    if fit.interval_censored:
        words += f"; {fit.interval_censored:,} found failed at an inspection"
    return words + (f"; {fit.truncated:,} watched from a later age" if fit.truncated else "")


def headline(fits: Fits) -> str:
    first, *_ = fits.groups.values()
    if not fits.by:
        return sample_in_words(first, evidence_of(fits).lives.history is not None)
    groups = count(len(fits.groups) + len(fits.unfitted), "group")
    lacking = f", {len(fits.unfitted):,} of them without a fit" if fits.unfitted else ""
    return f"{groups} by {' and '.join(map(quote, fits.by))}{lacking}"


def estimates(fits: Fits) -> Listing:
    first, *_ = fits.groups.values()
    if fits.by:
        return _by_group(fits, first)
    rows = [
        (name, *(significant(value, 5) for value in (estimate, *interval)))
        for name, estimate, interval in (
            ("weibull_shape", first.law.shape, first.shape_interval),
            (with_unit("weibull_scale", first.unit), first.law.scale, first.scale_interval),
        )
    ]
    return Listing(
        ("Parameter", "Estimate", f"Low ({level(first)})", f"High ({level(first)})"), rows, ""
    )


def cautions(fits: Fits) -> Iterator[str]:
    """Each is told once, with the groups that it holds for."""
    groups = defaultdict(list)
    for name, fit in fits.groups.items():
        is_meagre = fits.by and fit.failures < FEW_FAILURES  # Its other warnings follow from that.
        for warning in [_MEAGRE] if is_meagre else fit.warnings:
            groups[warning].append(quote(name))
    for name, cause in fits.unfitted.items():
        groups[f"{cause[0].upper()}{cause[1:]}."].append(quote(name))
    for warning, names in groups.items():
        yield f"{name_some(names, 12)}: {warning}" if fits.by else warning


def history_facts(history: History) -> Iterator[tuple[str, str]]:
    columns = (f"{key} {', else '.join(map(quote, own))}" for key, own in history.columns.items())
    yield "Columns", "; ".join(columns)
    yield "Orders", f"{history.orders:,}"
    for reason, rows in history.left_out.items():
        yield "Left out", f"{len(rows):,} {reason}: {rows_named(list(rows))}"
    ends = Counter(life.ended_by for life in history.lives)
    assets = len({life.asset for life in history.lives})
    counts = ", ".join(f"{number:,} {end}" for end, number in ends.most_common())
    yield "Lives", f"{len(history.lives):,} on {count(assets, 'asset')}, by their end: {counts}"
    if history.until:
        yield "Watched until", _point(history.until)


def kinds(history: History) -> Listing:
    rows = [
        (each.text or "(empty)", f"{each.orders:,}", f"{each.kind}: {EFFECTS[each.kind]}")
        for each in history.kinds
    ]
    return Listing(("Kind of work", "Orders", "Taken as"), rows, "Kinds of work")


def lives(history: History, unit: str | None, most: int) -> Listing:
    def cells(life: Life) -> Sequence[str]:
        name = ": ".join(filter(None, (life.asset, life.component)))
        rows = f"{life.start_row}" + (f", {life.end_row}" if life.end_row else "")
        return name, _point(life.start), _point(life.end), _point(life.time), life.ended_by, rows

    total = len(history.lives)
    title = "Lives" if total <= most else f"The first {most:,} of {total:,} lives"
    headers = ("Of", "From", "To", with_unit("Life", unit), "Ended by", "Rows")
    return Listing(headers, list(map(cells, history.lives[:most])), title)


def written(matches: Matches) -> Listing:
    rows = [(task.task, task.description, group) for task, group in matches.taken]
    return Listing(("Task", "Description", "Takes the fit of"), rows, "Laws written")


def _by_group(fits: Fits, first: Fit) -> Listing:
    def figures(estimate: float, ends: Sequence[float]) -> tuple[str, str]:
        return significant(estimate, 5), " to ".join(significant(end, 3) for end in ends)

    rows: list[Sequence[str]] = []
    for name, group in evidence_of(fits).groups.items():
        counts = (name, f"{group.records.failures:,}", f"{group.records.censored:,}")
        if fit := fits.groups.get(name):
            shape = figures(fit.law.shape, fit.shape_interval)
            rows.append((*counts, *shape, *figures(fit.law.scale, fit.scale_interval)))
        else:
            rows.append((*counts, "-", "-", "-", "-"))
    within = f"{level(first)} within"
    scale = with_unit("Scale", first.unit)
    return Listing(("Group", "Failed", "Suspended", "Shape", within, scale, within), rows, "")


def _point(value: date | float) -> str:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else f"{value:%Y-%m-%d}"
    return f"{value:,.1f}".removesuffix(".0")
