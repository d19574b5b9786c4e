"""Picks the parts of planning that differ between the kinds of time. Nothing else here asks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model.kind import Kind
from grouping.model.plan import Plan
from grouping.planning.drafts.days import Days, SiteDays
from grouping.planning.drafts.draft import Draft
from grouping.planning.drafts.line_draft import LineDraft
from grouping.planning.drafts.site_draft import SiteDraft
from grouping.planning.keeping.line_pins import LinePins
from grouping.planning.keeping.site_pins import SitePins
from grouping.planning.keeping.staying import Pins
from grouping.planning.standing.conventions import Conventions, SiteConventions


class Parts(NamedTuple):
    conventions: type[Conventions]
    """Among them each task's `Timing`."""
    pins: type[Pins]
    days: type[Days]
    draft: Callable[[Instance, Plan], Draft]


_PARTS: Mapping[Kind, Parts] = {
    Kind.CONTINUOUS: Parts(Conventions, LinePins, Days, LineDraft),
    Kind.CALENDAR: Parts(SiteConventions, SitePins, SiteDays, SiteDraft),
}


def parts_for(instance: Instance) -> Parts:
    return _PARTS[instance._kind]


def conventions_of(instance: Instance) -> Conventions:
    return parts_for(instance).conventions(instance)


def days_of(instance: Instance) -> Days:
    return parts_for(instance).days(instance)
