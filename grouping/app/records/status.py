"""Where the site stands this morning."""

from __future__ import annotations

import functools
from datetime import date

from grouping.app.work import Work
from grouping.planning.status import Status, status


@functools.lru_cache(maxsize=2)
def status_of(work: Work, today: date) -> Status:
    """Of a list with dates. It looks from the last entry or the first day, if that is later."""
    listed = work.case.metered
    assert listed.start
    last = [date.fromordinal(entry.date.toordinal()) for entry in work.record.entries[-1:]]
    return status(listed, work.record, max(today, listed.start.date(), *last), plan=work.plan)
