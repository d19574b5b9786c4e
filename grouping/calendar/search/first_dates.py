"""Chooses first due dates for the tasks that have none, to share stops and level the weeks.

Tasks are laid on a sketch of the year one by one, the most frequent first. Floating dates are
sketched as if they were fixed.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from grouping.calendar.graph.days import line_spans, working_days
from grouping.calendar.graph.seconds import HOUR, seconds
from grouping.calendar.graph.slots import slots_for
from grouping.engine.kernel import Floats, Ints
from grouping.model.activity import Activity
from grouping.model.names import lines_of, needs_of
from grouping.rules.registry import primitives_of
from grouping.timing.calendar.due_dates import DueRule
from grouping.timing.calendar.site import Site

_NO_ROOM = 1e3
_BARRED = 1e6
_PUT_OFF = _NO_ROOM / 2
"""A first date past the horizon is taken only where the crews have no room before it."""
_LEVELLING = 0.02
_EVERYONE = 1e9
_FULL_DAY = 0.9
_DAY, _MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")


def choose_first_dates(site: Site, seed: int = 0) -> dict[str, int]:
    """By activity id. Any `seed` but 0 adds chance, for another try."""
    activities = site.instance.activities
    if all(site.first_day(activity) is not None for activity in activities):
        return {}
    sketch = _Sketch(site, seed)
    chosen = {}
    by_turn = sorted(activities, key=lambda a: (a.running, a.period_hours, -a.duration_hours, a.id))
    for activity in sorted(by_turn, key=lambda a: site.first_day(a) is None):
        if (day := site.first_day(activity)) is None:
            day = chosen[activity.id] = sketch.best_first_day(activity)
        sketch.add(activity, day)
    return {activity.id: chosen[activity.id] for activity in activities if activity.id in chosen}


def _stopped_by(activity: Activity) -> Sequence[str]:
    return () if activity.running else lines_of(activity)


class _Sketch:
    """Hours by date, up to the horizon."""

    def __init__(self, site: Site, seed: int) -> None:
        self.site, self.dates = site, site.horizon_days
        self.days = working_days(site, self.dates)
        primitives = primitives_of(site.instance)
        self.spans = {
            name: line_spans(line, primitives, self.days) for name, line in site.lines.items()
        }
        self.dice = np.random.default_rng(seed) if seed else None
        self.stretches = self._by_date(
            self.days["date"], self.days["closes"] - self.days["opens"], 0.0
        )
        self.weeks = (site.days.weekday(0) + np.arange(self.dates)) // 7
        self.calendar = np.datetime64(site.days.start) + np.arange(self.dates) * _DAY
        self.months = self.calendar.astype("datetime64[M]").astype(int) % 12 + 1
        working = np.flatnonzero(self.stretches)
        at = np.searchsorted(working, np.arange(self.dates))
        self.around = np.append(working, 0)[np.clip([at - 1, at], 0, max(0, len(working) - 1))]
        self.partners = primitives.lines_apart
        self.crews = {
            craft: np.minimum(list(map(size, range(self.dates))), _EVERYONE)
            for craft, size in primitives.capacities.items()
        }
        self.hours = cache(lambda *_: np.zeros(self.dates))
        """For a line its stops; for None and a craft, its work; for both, its work in the stops."""
        self.alone, self.series = cache(self._alone), cache(self._series)

    def best_first_day(self, activity: Activity) -> int:
        site = self.site
        period = self.site.first_period_days(activity)
        rule = site.rule(activity, 0)
        if pins := site.pins.get(activity.id):
            number = min(pins)
            return min(max(0, rule.periods_after(pins[number].day, 1 - number)), period - 1)
        if rule.has_month_days:
            return self._best_first_month(rule)
        series = self.series(rule.months, rule.period_days)[:period]
        costs, _ = self._best_in_windows(rule)
        is_due = self._is_due(rule, series)
        counts = is_due.sum(axis=1)
        means = (costs[series % self.dates] * is_due).sum(axis=1) / np.maximum(1, counts)
        means = np.where(counts > 0, means, _BARRED) + 1e-6 * (self.stretches[: len(series)] == 0)
        if self.dice:
            means *= self.dice.uniform(1, 2, len(means))
        is_put_off = means.min() > _PUT_OFF and period > self.dates and not activity.season
        return period - 1 if is_put_off else int(np.argmin(means))

    def _best_first_month(self, rule: DueRule) -> int:
        costs, _ = self._best_in_windows(rule)

        def mean_cost(first_day: int) -> float:
            dues = [due.day for due in self.site.rule(rule.activity, first_day).fixed_dates]
            luck = self.dice.uniform(1, 2) if self.dice else 1.0
            return luck * costs[dues].mean() if dues else _PUT_OFF

        later = (rule.month_days(rule.first_day, count)[0] for count in range(1, rule.months))
        return min((rule.first_day, *later), key=mean_cost)

    def add(self, activity: Activity, first_day: int) -> None:
        rule = self.site.rule(activity, first_day)
        if rule.is_fixed:
            dues = np.array([max(0, due.day) for due in rule.fixed_dates], dtype=np.int64)
        else:
            counts = np.arange(int(self.dates / rule.period_days) + 1)
            dues = max(0, first_day) + (counts * rule.period_days).astype(np.int64)
            dues = dues[self._is_due(rule, dues)]
        dates = np.unique(self._best_in_windows(rule)[1][dues])
        for line in _stopped_by(activity):
            self.hours(line)[dates] = self._length_with(activity, line)[dates]
        for craft, people in needs_of(activity):
            for place in (None, *_stopped_by(activity)):
                self.hours(place, craft)[dates] += activity.duration_hours * people

    def _is_due(self, rule: DueRule, dates: Ints) -> Ints:
        first, last = rule.activity.season or (1, 12)
        in_season = (self.months[dates % self.dates] - first) % 12 <= (last - first) % 12
        return in_season & (dates < rule.end)

    def _series(self, months: int, period_days: float) -> Ints:
        """For each first date, the row of its due dates."""
        firsts = np.arange(min(self.dates, int(period_days) + 4))[:, None]
        counts = np.arange(int(self.dates / period_days) + 1)
        if not months:
            return firsts + np.floor(counts * period_days + 1e-9).astype(np.int64)
        first_months = self.calendar[firsts].astype("datetime64[M]")
        later = first_months + counts * months * _MONTH
        days = later.astype("datetime64[D]") + (self.calendar[firsts] - first_months)
        last_days = (later + _MONTH).astype("datetime64[D]") - _DAY
        return (np.minimum(days, last_days) - self.calendar[0]).astype(np.int64)

    def _best_in_windows(self, rule: DueRule) -> tuple[Floats, Ints]:
        """For each due date, the least that a job for it adds, and on which date."""
        costs = self._added(rule.activity)
        early, late = (min(side, self.dates) for side in (rule.early, rule.late))
        padded = np.concatenate([np.full(early, np.inf), costs, np.full(late, np.inf)])
        best = sliding_window_view(padded, early + late + 1).argmin(axis=1) + np.arange(self.dates)
        nearest = np.where(costs[self.around[0]] < costs[self.around[1]], *self.around)
        best = np.where(np.isinf(padded[best]), nearest, best - early)
        return np.minimum(costs[best], _BARRED), best

    def _crew_costs(self, hours: float, craft: str, people: int) -> Floats:
        load = self.hours(None, craft)
        open_hours = np.maximum(1.0, np.bincount(self.weeks, self.stretches))
        weekly = np.bincount(self.weeks, load) / open_hours
        costs = _LEVELLING * (weekly[self.weeks] + 0.1 * load / np.maximum(1.0, self.stretches))
        costs /= max(costs.max() / _LEVELLING, 1e-9)
        if (crew := self.crews.get(craft)) is not None:
            today = np.minimum(hours, self.stretches) * people
            costs += _NO_ROOM * ((load + today > _FULL_DAY * crew * self.stretches) & (load > 0))
            costs += _BARRED * (crew < people)
        return costs

    def _added(self, activity: Activity) -> Floats:
        costs = np.zeros(self.dates)
        for need in needs_of(activity):
            costs += self._crew_costs(activity.duration_hours, *need)
        for line in _stopped_by(activity):
            length = self.hours(line)
            alone = self.alone(line, activity.duration_hours)
            growth = np.minimum(self._length_with(activity, line) - length, alone)
            shares = (length > 0) & (alone < _BARRED) & (activity.duration_hours <= self.stretches)
            costs += max(self.site.lines[line].weight, 1e-3) * np.where(shares, growth, alone)
            for other in self.partners.get(line, ()):
                taken = self.hours(other) + self._length_with(activity, line)
                costs += _NO_ROOM * ((self.hours(other) > 0) & (taken > _FULL_DAY * self.stretches))
        is_too_short = self.stretches < min(activity.duration_hours, self.stretches.max())
        return np.where(self.stretches > 0, costs + _BARRED * is_too_short, np.inf)

    def _length_with(self, activity: Activity, line: str) -> Floats:
        length = np.maximum(self.hours(line), activity.duration_hours)
        for craft, people in needs_of(activity):
            if craft in self.crews:
                work = self.hours(line, craft) + activity.duration_hours * people
                length = np.maximum(length, work / np.maximum(people, self.crews[craft]))
        return length

    def _alone(self, line: str, hours: float) -> Floats:
        """The downtime of a job by itself."""
        spans = self.spans[line]
        slots = slots_for(self.days, seconds(hours), self.site.days.may_pause(hours), [spans])[::-1]
        begins = slots["earliest"] - spans.before
        ends = slots["earliest"] + slots["elapsed"] + spans.after
        down = spans.down_by(ends) - spans.down_by(begins)
        return self._by_date(self.days["date"][slots["day"]], down, _BARRED)

    def _by_date(self, dates: Ints, lengths: Ints, elsewhere: float) -> Floats:
        hours = np.full(self.dates, elsewhere)
        hours[dates[dates < self.dates]] = lengths[dates < self.dates] / HOUR
        return hours
