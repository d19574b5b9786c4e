"""One week as a page to print and hand out."""

from __future__ import annotations

from collections.abc import Collection

from grouping.model.errors import InputError
from grouping.planning.drafts.draft import Draft
from grouping.report.kinds import layout_of
from grouping.report.page import fill
from grouping.report.site_labels import WEEK_HEADINGS


def render_week(draft: Draft, index: int, tasks: Collection[str], scope: str = "") -> str:
    """The jobs of these tasks in one week of a valid plan. `scope` says how they were chosen."""
    if not any(map(draft.jobs_on, draft.days.days_of(index))):
        raise InputError("there is no job in that week")
    page = layout_of(draft.instance).week(draft, index, tasks)
    page["site"] = " · ".join(filter(None, (draft.instance.name, scope)))
    return fill("week.html", page=page, headings=WEEK_HEADINGS)
