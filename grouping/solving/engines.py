"""Picks the continuous or the calendar family of engines. Nothing above this asks which."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from grouping.clock import Cancel, Clock
from grouping.engine.archive import Archive
from grouping.engine.closing import OtherWork
from grouping.engine.goal import Goal
from grouping.engine.progress import ProgressListener
from grouping.engine.run import Run, Settings
from grouping.instance import Instance
from grouping.results.measures import Measure
from grouping.results.result import Conflict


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
    from grouping.calendar.search.warmup import load_kernels
    from grouping.calendar.stages.archive import SiteArchive
    from grouping.calendar.stages.notes import site_notes
    from grouping.calendar.stages.pursuit import Pursuit

    pursuit = Pursuit()
    stages = pursuit.pursue, pursuit.minimise_measure, pursuit.explain
    return Engines(load_kernels, SiteArchive, *stages, site_notes)


def _continuous_engines() -> Engines:
    from grouping.continuous.search.warmup import load_kernels
    from grouping.continuous.stages.conflicts import explain
    from grouping.continuous.stages.least_risk import minimise_measure
    from grouping.continuous.stages.notes import instance_notes
    from grouping.continuous.stages.pursuit import pursue

    return Engines(load_kernels, Archive, pursue, minimise_measure, explain, instance_notes)


def start_run(
    instance: Instance,
    settings: Settings,
    progress: ProgressListener | None,
    cancel: Cancel | None = None,
    other_work: OtherWork | None = None,
) -> Run:
    engines = engines_for(instance)
    return Run(
        engines.archive(instance), settings, progress, engines.load_kernels, cancel, other_work
    )
