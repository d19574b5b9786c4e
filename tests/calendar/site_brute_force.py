"""An independent judge of calendar plans, and the exact optimum of tiny sites.

`first_due` has the first due date of each undated activity, as a mapping or as `Plan.first_due`.
"""

import heapq
import itertools
import math
from functools import cache

from tests.calendar.oracle_clocks import clock_of, is_undated, periods_after
from tests.calendar.oracle_works import DAY, Job, Works, is_once, minutes

LATEST_DAYS = 42
"""`least` looks no further than this past the horizon."""


def is_valid(instance, executions, first_due=None):
    return days_late(instance, executions, first_due) is not None


def days_late(instance, executions, first_due=None):
    """The days late in total, or None if the plan breaks a rule."""
    works = Works(instance)
    jobs = _jobs(works, executions)
    chosen = {name: works.day(date) for name, date in dict(first_due or ()).items()}
    if None in jobs or any(chosen.get(n) not in days for n, days in _choices(works).items()):
        return None
    if not all(works.has_room(job, jobs[:index]) for index, job in enumerate(jobs)):
        return None
    if not works.may_stop(works.stops(jobs)) or works.load(jobs) is None:
        return None
    if any(itertools.starmap(works.is_too_soon, itertools.permutations(jobs, 2))):
        return None
    total = sum(
        _lateness(clock_of(works, task, chosen.get(name)), _stand_ins(works, name), jobs)
        for name, task in works.tasks.items()
    )
    return total if total < math.inf else None


def downtime(instance, executions, first_due=None):
    """Weighted hours. Every job must keep to the shifts; due dates play no part."""
    works = Works(instance)
    return works.lost_minutes(works.stops(_jobs(works, executions))) / 60


def least(instance, first_due=None, limits=(), prices=None):
    """(fewest days late, least downtime), or None where there is no plan.

    Without `first_due`, the least over every choice of first due dates. Each of `limits` is
    (pairs of a task and a day, fewest, most jobs among them). `prices` add hours, by such a pair.
    """
    found = best_plan(instance, first_due, limits, prices)
    return found and found[:2]


def best_plan(instance, first_due=None, limits=(), prices=None):
    """As `least`, followed by the plan's (activity, start_hours) and its first due dates."""
    works = Works(instance)
    choices = _choices(works)
    choices |= {name: [works.day(date)] for name, date in dict(first_due or ()).items()}
    days, found = Days(works), []
    for picked in itertools.product(*choices.values()):
        chosen = dict(zip(choices, picked, strict=True))
        if plan := _cheapest_path(works, days, chosen, limits, prices or {}):
            found.append((*plan, tuple((name, works.date(day)) for name, day in chosen.items())))
    return min(found, default=None)


def _jobs(works, executions):
    return [works.job(e.activity, minutes(e.start_hours)) for e in executions]


def _choices(works):
    undated = [task for task in works.tasks.values() if is_undated(task)]
    return {task.id: range(periods_after(works, task, 0, 1)) for task in undated}


def _stand_ins(works, name):
    direct = {task.id for task in works.tasks.values() if name in task.covers}
    return direct.union(*(_stand_ins(works, other) for other in direct))


def _after_day(clock, stand_ins, state, jobs):
    """Each (state, days late) that one day's jobs can lead to."""
    own = [job for job in jobs if job.name == clock.task.id]
    covering = [job for job in jobs if job.name in stand_ins]
    if len(own) + bool(covering) > 1:
        return []
    if own:
        return clock.step(state, own[0].day, own[0].start, own[0].last_day)
    if covering:
        return clock.step(state, covering[0].day, None, max(job.last_day for job in covering))
    return [(state, 0)]


def _lateness(clock, stand_ins, jobs):
    reached = {(clock.initial, 0)}
    mine = sorted((j for j in jobs if j.name in {clock.task.id, *stand_ins}), key=lambda j: j.day)
    for _, group in itertools.groupby(mine, lambda job: job.day):
        today = list(group)
        reached = {
            (after, late + more)
            for state, late in reached
            for after, more in _after_day(clock, stand_ins, state, today)
        }
    return min((late for state, late in reached if clock.is_done(state)), default=math.inf)


class Days:
    """Every way to do some jobs on one day, given what is carried over from the days before.

    With the order of all starts and ends fixed, the best times solve a system of differences. So
    if all data lie on a coarser grid than five minutes, a best plan does too. The one exception is
    a job that just reaches into another day, which shifts it and its neighbours by one mark.
    A load limit is no difference, so every mark is tried where a job can lie in two weeks.
    """

    def __init__(self, works):
        self.works = works
        lines = works.lines.values()
        durations = [minutes(task.duration_hours) for task in works.tasks.values()]
        data = [DAY, *durations, *itertools.chain(*works.week.values())]
        data += [minutes(pin.start_hours) for pin in works.instance.pins]
        for line in lines:
            data += [line.before, line.after, *itertools.chain(*line.shutdowns, *line.blackouts)]
        self.grid = 5 if any(value % 5 for value in data) else math.gcd(*map(int, data))
        self.before = max((line.before for line in lines), default=0)
        self.after = max((line.after for line in lines), default=0)
        rest = min(
            works.week[(weekday + 1) % 7][0] + DAY - closes
            if (weekday + 1) % 7 in works.week
            else DAY
            for weekday, (_, closes) in works.week.items()
        )
        spills = rest == 0 or max(durations) > works.longest
        is_week_closed = works.week.get(6, (0, 0))[1] < DAY + works.week.get(0, (DAY,))[0]
        if works.instance.load_limit and (max(durations) > works.longest or not is_week_closed):
            self.grid = 5
        self.nudges = (-5, 0, 5) if spills else (0,)
        self.are_apart = not spills and rest >= self.before + self.after
        self.starts, self.ways = cache(self._starts), cache(self._ways)

    def _starts(self, name, day, pinned):
        opens, closes = self.works.stretch(day)
        marks = {m + n for m in range(opens, closes + 1, self.grid) for n in self.nudges}
        jobs = (self.works.job(name, s) for s in (sorted(marks) if pinned is None else [pinned]))
        return [job for job in jobs if job and job.day == day]

    def _ways(self, day, wanted, carried):
        """The cheapest (minutes, jobs) for each outcome that later days can tell apart."""
        works, best = self.works, {}
        going_on, earlier = carried
        paid = works.lost_minutes(works.stops(going_on, earlier))
        floor = 0
        if self.are_apart and wanted:
            fewer = [
                self.ways(day, w, carried) for w in itertools.combinations(wanted, len(wanted) - 1)
            ]
            if not all(fewer):
                return {}
            floor = max(cost for ways in fewer for cost, _ in ways.values())

        def cheapest():
            return next(iter(best.values()))[0] if self.are_apart and best else math.inf

        def place(jobs):
            stops = works.stops(going_on + jobs, earlier)
            cost = works.lost_minutes(stops) - paid
            if cost >= cheapest() or not works.may_stop(stops):
                return
            if len(jobs) == len(wanted):
                left = self._left(day, going_on + jobs, stops)
                outcome = (tuple(j.last_day for j in jobs), works.load(jobs), left)
                best[outcome] = min((cost, jobs), best.get(outcome, (math.inf,)))
                return
            name, pinned = wanted[len(jobs)]
            for job in self.starts(name, day, pinned):
                if cheapest() > floor and fits(job, jobs):
                    place((*jobs, job))

        def fits(job, jobs):
            return (
                not any(works.is_too_soon(job, other) for other in going_on + jobs)
                and not any(works.is_too_soon(other, job) for other in jobs)
                and works.has_room(job, going_on + jobs)
            )

        place(())
        return best

    def _left(self, day, jobs, stops):
        """The work and the downtime that the next working day can run into."""
        if self.are_apart:
            return (), ()
        day = self.works.next_day(day)
        opens = self.works.stretch(day)[0]
        going_on = [Job(j.name, opens, j.end, day, j.last_day) for j in jobs if j.last_day >= day]
        reach = opens - self.before
        down = [(n, max(a, reach), b) for n, own in stops.items() for a, b in own if b > reach]
        return tuple(sorted(going_on)), tuple(sorted(down))


def _cheapest_path(works, days, chosen, limits, prices):
    """Dijkstra's search over (day, each task's state, what is carried, load, barred, counts).

    A one-off job is barred once another that comes after it has begun.
    """
    clocks = [clock_of(works, task, chosen.get(name)) for name, task in works.tasks.items()]
    stand_ins = [_stand_ins(works, name) for name in works.tasks]
    owed = cache(lambda index, state, day: clocks[index].owed(state, day))
    last_day = works.instance.horizon_hours / 24 + LATEST_DAYS
    order, seen = itertools.count(), {}
    one_offs = {name for name, task in works.tasks.items() if is_once(task)}
    bars = {name: one_offs.intersection(works.tasks[name].after) for name in one_offs}

    def choices(clock, state, day):
        pins = (clock.pins.get(number) for number in clock.takers(state, day))
        return [None, *dict.fromkeys((clock.task.id, pin and pin.start) for pin in pins)]

    @cache
    def day_plans(day, states):
        """The sets of jobs for this day that leave no activity without a future."""
        plans, tomorrow = [], works.next_day(day)
        for picked in itertools.product(*map(choices, clocks, states, itertools.repeat(day))):
            names = {pick[0] for pick in picked if pick}
            if all(
                not names & stand_ins[index]
                if pick
                else names & stand_ins[index] or owed(index, states[index], tomorrow) < math.inf
                for index, pick in enumerate(picked)
            ):
                plans.append(tuple(filter(None, picked)))
        return plans

    first = (
        works.next_day(-1),
        tuple(clock.initial for clock in clocks),
        ((), ()),
        (),
        frozenset(),
        (0,) * len(limits),
    )
    queue = [(0, 0, next(order), 0, first, ())]
    while queue:
        certain, cost, _, late, node, done = heapq.heappop(queue)
        day, states, carried, load, barred, counts = node
        if any(count > most for count, (_, _, most) in zip(counts, limits, strict=True)):
            continue
        is_enough = all(n >= fewest for n, (_, fewest, _) in zip(counts, limits, strict=True))
        if is_enough and all(c.is_done(state) for c, state in zip(clocks, states, strict=True)):
            return late, round(cost / 60, 8), [(job.name, job.start / 60) for job in done]
        if day > last_day or seen.get(node, (certain, cost)) < (certain, cost):
            continue
        tomorrow = works.next_day(day)
        for wanted in day_plans(day, states):
            if any(name in barred for name, _ in wanted):
                continue
            now_barred = barred.union(*(bars.get(name, ()) for name, _ in wanted))
            pairs = {(name, day) for name, _ in wanted}
            counted = tuple(n + len(pairs & own[0]) for n, own in zip(counts, limits, strict=True))
            price = 60 * sum(prices.get(pair, 0) for pair in pairs)
            for (*_, left), (more, jobs) in days.ways(day, wanted, carried).items():
                if (loaded := works.load(jobs, load)) is None:
                    continue
                loaded = tuple(week for week in loaded if week[0][1] + 7 > tomorrow)
                steps = map(_after_day, clocks, stand_ins, states, itertools.repeat(jobs))
                for stepped in itertools.product(*steps):
                    after, lates = zip(*stepped, strict=True)
                    total = late + sum(lates)
                    due = sum(owed(index, state, tomorrow) for index, state in enumerate(after))
                    rank = (total + due, cost + more + price)
                    onward = (tomorrow, after, left, loaded, now_barred, counted)
                    if rank < seen.get(onward, (math.inf, 0)):
                        seen[onward] = rank
                        heapq.heappush(queue, (*rank, next(order), total, onward, done + jobs))
    return None
