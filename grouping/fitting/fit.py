"""From a file of failure records or work orders to a law for each group."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from grouping.files.lifetimes.lives import Lifetimes
from grouping.files.lifetimes.reading import Sources, files_in, read_lifetimes, unused_columns
from grouping.files.options import ReadOptions
from grouping.files.text import blaming, issue_warnings, name_of
from grouping.fitting.fits import ALL, Fits
from grouping.fitting.groups import Evidence, changing_doubts, labels_named, pooling_doubts, split
from grouping.model.errors import InputError
from grouping.values.fields import quote
from risk.errors import ModelError, require_share
from risk.fitting.estimate import fit_records
from risk.fitting.records import Records, checked_records

_MOST_CAUSES = 20


def fit(
    path: Sources,
    options: ReadOptions | None = None,
    *,
    by: str | Sequence[str] = (),
    until: str | date | None = None,
    confidence: float = 0.95,
    pool: bool = False,
) -> Fits:
    """Fit Weibull laws to a table of ages or a work-order history.

    The result's `warnings` are also issued as Python warnings.

    Args:
        path: A spreadsheet: its path, the file opened in binary mode, or its bytes, such as
            `frame.to_csv(index=False).encode()`. Or a list of them, which are read as one.
        options: How to read it.
        by: The headings of one or more columns. Each group of their values gets a law of its own.
        until: The day on which a history ends, or "last" for that of its last order. The lives that
            still run then count as suspensions; without it they are left out.
        confidence: Of the intervals, as a fraction.
        pool: Give one law to components, or to machines that differ, in place of asking.

    Raises:
        InputError: The file cannot be read without an answer or a change, or no group has a fit.
        ModelError: `confidence` is not between 0 and 1.
    """
    fits = fit_file(path, options or ReadOptions(), by, until, confidence, pool=pool)
    issue_warnings(files_in(path)[0], fits.warnings)
    return fits


def fit_file(
    path: Sources,
    options: ReadOptions,
    by: str | Sequence[str] = (),
    until: str | date | None = None,
    confidence: float = 0.95,
    is_for_tasks: bool = False,
    pool: bool = False,
) -> Fits:
    """As `fit`, in silence. For tasks, lives are grouped by their component unless `by` says."""
    require_share("confidence", confidence)
    lives = read_lifetimes(path, options, until)
    with blaming(first := files_in(path)[0]):
        labels = labels_named(lives.labels, [by] if isinstance(by, str) else by)
        if (is_for_tasks or lives.is_record) and not labels:
            labels = [label for label in lives.labels if label.key == "component"][:1]
        groups = {group.name or ALL: group for group in split(_records(lives), labels)}
        pooling = [] if pool else list(pooling_doubts(list(groups.values()), labels, lives.labels))
        doubts = [] if "component" in options.columns else list(changing_doubts(lives, labels))
        if doubts := doubts or [doubt for doubt in pooling if doubt.code == "pooled"]:
            raise InputError(*doubts)
        fitted, unfitted = {}, {}
        for name, group in groups.items():
            try:
                fitted[name] = fit_records(group.records, confidence, lives.unit)
            except ModelError as error:
                unfitted[name] = str(error)
        if not fitted:
            causes = [f"{quote(name)}: {why}" if labels else why for name, why in unfitted.items()]
            raise InputError(*causes[:_MOST_CAUSES] or ["the records hold no failure"])
    headings = tuple(label.name for label in labels)
    warnings = [*lives.warnings, *unused_columns(lives, headings)]
    warnings += [
        f"{quote(label.name)} tells how a unit failed, so each fit takes the others as suspensions"
        for label in labels
        if label.is_failure_mode
    ]
    warnings += pooling
    evidence = Evidence(Path(name_of(first) or "").name, lives, options, headings, groups)
    return Fits(fitted, unfitted, headings, tuple(warnings), evidence)


def _records(lives: Lifetimes) -> Records:
    try:
        return checked_records(lives.time, lives.failed, lives.count, lives.entry, lives.lower)
    except ModelError as error:
        raise InputError(str(error)) from None
