"""Picks the continuous or the calendar family of engines. Nothing above this asks which."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from grouping.clock import Cancel, Clock
from grouping.problem.instance import Instance
from grouping.results.measures import Measure
from grouping.results.result import Conflict
from grouping.solving.archive import Archive
from grouping.solving.closing import Errand
from grouping.solving.goal import Goal
from grouping.solving.progress import ProgressListener
from grouping.solving.run import Run, Settings


class Engines(NamedTuple):
    """What a solve and a trade-off need of a family."""

    load_kernels: Callable[[Callable[[], None]], bool]
    archive: Callable[[Instance], Archive]
    pursue: Callable[[Run, Goal], None]
    minimise_measure: Callable[[Run, float | None, Clock, Measure], None]
    explain: Callable[[Run], Conflict | None]
    notes: Callable[[Instance], Iterable[str]]


def engines_for(instance: Instance | None) -> Engines:
    """Each family is imported only when it is needed. A solve keeps one set throughout."""
    return _calendar_engines() if instance and instance.shifts else _continuous_engines()


def _calendar_engines() -> Engines:
    from grouping.search.calendar.warmup import load_kernels
    from grouping.solving.calendar.archive import SiteArchive
    from grouping.solving.calendar.notes import site_notes
    from grouping.solving.calendar.pursuit import Pursuit

    pursuit = Pursuit()
    stages = pursuit.pursue, pursuit.minimise_measure, pursuit.explain
    return Engines(load_kernels, SiteArchive, *stages, site_notes)


def _continuous_engines() -> Engines:
    from grouping.search.warmup import load_kernels
    from grouping.solving.conflicts import explain
    from grouping.solving.least_risk import minimise_measure
    from grouping.solving.notes import instance_notes
    from grouping.solving.pursuit import pursue

    return Engines(load_kernels, Archive, pursue, minimise_measure, explain, instance_notes)


def start_run(
    instance: Instance,
    settings: Settings,
    progress: ProgressListener | None,
    cancel: Cancel | None = None,
    errand: Errand | None = None,
) -> Run:
    engines = engines_for(instance)
    return Run(engines.archive(instance), settings, progress, engines.load_kernels, cancel, errand)
