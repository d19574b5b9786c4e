"""The steps of a planner's job, in the order of the tabs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

from grouping.app import planning
from grouping.app.board import elements as board
from grouping.app.comparing import step as comparing
from grouping.app.opening import step as opening
from grouping.app.records import step as records
from grouping.app.rules import step as rules
from grouping.app.rules.regions import region_names
from grouping.app.source.tables import sheet_names, source_table
from grouping.app.tab import Tab
from grouping.app.weekly import step as weekly
from grouping.app.work import Case


class Step(NamedTuple):
    key: str
    title: str
    show: Callable[[Tab], object]
    """Builds the step's elements. It may be a coroutine function."""
    needs: Literal["tasks", "plan"] | None = None
    wide: bool = False
    """Whether it fills the window under the header, and scrolls by itself."""
    is_numbered: bool = True
    """Whether it is on the way to a first plan."""


STEPS = (
    Step("week", "This week", weekly.show, needs="plan", wide=True, is_numbered=False),
    Step("open", "Open", opening.show, wide=True),
    Step("rules", "Rules", rules.show, needs="tasks"),
    Step("plan", "Plan", planning.show, needs="tasks"),
    Step("schedule", "Schedule", board.show_schedule, needs="plan", wide=True),
    Step("compare", "Compare", comparing.show, needs="tasks"),
    Step("issue", "Issue", board.show_issue, needs="plan", wide=True),
    Step("record", "Record", records.show, needs="tasks", wide=True, is_numbered=False),
)


def read_ahead(case: Case) -> None:
    """What the steps would else work out when they are first opened."""
    if case.draft and (sheets := sheet_names(case.draft)):
        source_table(case.draft, sheets[0])
    region_names()
