"""Generated task lists with crews, blackouts, daily rounds and overdue work: does each get a
plan, and how steady is that plan when a job is missed?

Effort is set in iterations, so that the figures do not depend on the machine.
"""

import random
import statistics
from collections import Counter

from common import main, row

from grouping import check, replan, solve
from grouping.engine.faults import NOTE_OPENING
from grouping.timing.downtime import downtime_hours
from tests.calendar.known_sites import known_site
from tests.continuous.known_plans import WEEK, known_list

# Each kind of time, and its lists by seed.
KINDS = {"continuous": known_list, "calendar": known_site}
NOW = 8 * WEEK
SECONDS = 3600
MOST_MOVED = 0.05


def _fault(result):
    return next((note for note in result.notes if note.startswith(NOTE_OPENING)), None)


def lists(seeds=range(100), kind="continuous"):
    """100 lists of 30 to 300 tasks, each built around a known plan."""
    row("Seed", "Tasks", "Jobs", "Known plan (h)", "Status", "Downtime (h)")
    statuses = Counter()
    for seed in seeds:
        instance, known = KINDS[kind](seed)
        assert check(instance, known) == []
        result = solve(instance, iterations=100, time_limit=SECONDS)
        status = _fault(result) or result.status
        statuses[status] += 1
        sizes = len(instance.activities), sum(1 for _ in known.executions())
        row(seed, *sizes, downtime_hours(instance, known), status, result.downtime_hours)
    print(dict(statuses))
    assert statuses.keys() <= {"optimal", "feasible"}


def missed(seeds=range(200, 220), iterations=20_000, kind="continuous"):
    """On 20 lists over 26 weeks, one job of week 8 that stops the line is missed."""
    row("Time", "Seed", "Tasks", "Other jobs", "Moved", "%", "Downtime (h)", "Given up (%)")
    figures = [_miss_one(kind, seed, KINDS[kind](seed, weeks=26)[0], iterations) for seed in seeds]
    shares, given_up = zip(*figures, strict=True)
    for name, values in (("moved", shares), ("downtime given up", given_up)):
        print(f"{kind}, {name}: mean {statistics.mean(values):.2%}, most {max(values):.2%}")
    assert max(shares) <= MOST_MOVED


def site_lists():
    """The same on a working calendar. Odd seeds have floating due dates."""
    lists(kind="calendar")


def site_missed():
    """The same on a working calendar. Odd seeds have floating due dates."""
    missed(kind="calendar")


def _miss_one(kind, seed, instance, iterations):
    """The share of the other jobs that moved, and of the downtime that free moves would save."""
    effort = {"iterations": iterations, "time_limit": SECONDS}
    plan = solve(instance, **effort).plan
    assert replan(instance, plan, NOW, **effort).moves == ()
    week = (stop for stop in plan.stops if NOW - WEEK <= stop.start_hours < NOW)
    name = random.Random(seed).choice([e.activity for stop in week for e in stop.executions])
    result = replan(instance, plan, NOW, missed=[name], **effort)
    assert result.plan and not _fault(result)
    # Jobs that are dropped or added count too, and so do the later jobs of the missed task.
    moved = [m for m in result.moves if m.old_start_hours is None or m.old_start_hours >= 0]
    others = result.unchanged + sum(move.change != "added" for move in moved)
    share, given_up = len(moved) / others, result.free_saving_hours / result.downtime_hours
    tasks, hours = len(instance.activities), result.downtime_hours
    row(kind, seed, tasks, others, len(moved), 100 * share, hours, 100 * given_up)
    return share, given_up


if __name__ == "__main__":
    main(lists, missed, site_lists, site_missed)
