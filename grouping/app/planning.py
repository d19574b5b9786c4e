"""The step that makes the plan."""

from __future__ import annotations

from grouping.app import widgets
from grouping.app.tab import Tab
from grouping.report import wording


def show(tab: Tab) -> None:
    async def make() -> None:
        from grouping.solving.solve import solve

        result = await tab.run(
            "Making the plan", solve, tab.work.instance, time_limit=tab.time_limit
        )
        if result and result.plan and await tab.save("Made a plan", result=result, marks={}):
            tab.redraw()

    with widgets.heading("Plan"):
        widgets.button("Make the plan", make, primary=True)
    if tab.work.score and not tab.work.violations:
        widgets.notice(" ".join(wording.verdict(tab.work.score)))
