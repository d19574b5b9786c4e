"""How long a search may take and what it aims at, for the steps that start one."""

from __future__ import annotations

from grouping.app import calls, widgets
from grouping.app.tab import Tab
from grouping.engine.goal import Goal
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.results.result import Result
from grouping.results.scoring import is_cost_known

_AIMS = {"downtime": "Least downtime", "expected-cost": "Least expected cost"}
_SECONDS = {5: "5 seconds", 30: "30 seconds", 120: "2 minutes", 600: "10 minutes"}


def show_settings(tab: Tab, with_aim: bool = True) -> None:
    if with_aim and tab.work.instance and is_cost_known(tab.work.instance):
        aim = widgets.choice_field("Aim for", _AIMS, tab.view.get("aim", "downtime"))
        aim.classes("setting aim").on_value_change(lambda event: tab.view.update(aim=event.value))
    field = widgets.choice_field("Search for up to", _SECONDS, tab.time_limit).classes("setting")
    field.on_value_change(lambda event: setattr(tab, "time_limit", event.value))


def goal_for(tab: Tab, instance: Instance) -> Goal:
    return Goal(objective=tab.view.get("aim", "downtime")) if is_cost_known(instance) else Goal()


async def solved(tab: Tab, label: str, instance: Instance, start: Plan | None) -> Result | None:
    """It sets out from `start`, so where that still holds it does no worse."""
    goal = goal_for(tab, instance)
    return await tab.run_in_worker(
        label, calls.solve, instance, goal, time_limit=tab.solve_limit, start=start
    )
