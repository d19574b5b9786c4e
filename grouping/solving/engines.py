"""Picks the continuous or the calendar family of engines. Nothing above this asks which."""

from __future__ import annotations

from typing import Any

from grouping import calendar, continuous
from grouping.clock import Cancel
from grouping.engine.closing import OtherWork
from grouping.engine.family import Engines
from grouping.engine.progress import ProgressListener
from grouping.engine.run import Run, Settings
from grouping.instance import Instance
from grouping.model.kind import Kind

_FAMILIES = {Kind.CONTINUOUS: continuous, Kind.CALENDAR: calendar}


def engines_for(instance: Instance | None) -> Engines[Any]:
    """Each family is imported only when it is needed."""
    return _FAMILIES[instance._kind if instance else Kind.CONTINUOUS].ENGINES


def start_run(
    instance: Instance,
    settings: Settings,
    progress: ProgressListener | None,
    cancel: Cancel | None = None,
    other_work: OtherWork | None = None,
) -> Run:
    return engines_for(instance).run_type(instance, settings, progress, cancel, other_work)
