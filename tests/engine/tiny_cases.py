"""Seeded cases that between them call every kernel, and are small enough for plain Python."""

from pathlib import Path

import numpy as np

from grouping import load, nominal_plan, simulate
from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.bound import PartBound
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.first_dates import choose_first_dates
from grouping.calendar.search.moves import MOVES
from grouping.calendar.search.search import Cooling, Search
from grouping.calendar.search.sequencing import shortest
from grouping.calendar.search.timetable import Timetable
from grouping.clock import Clock, new_halt
from grouping.continuous.search.levels import LevelBound
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode, to_ticks
from grouping.continuous.search.local.annealing import Chain
from grouping.continuous.search.local.beam import build
from grouping.continuous.search.local.branching import Breadth
from grouping.continuous.search.mending.search import mend
from grouping.continuous.search.mending.timetable import lay_out
from grouping.continuous.search.prices.bound import Effort, PriceBound, prices_to_go
from grouping.continuous.search.zones.network import exact_network
from grouping.continuous.search.zones.search import search
from grouping.engine.kernel import FAR
from grouping.engine.kernel_tools import Weights, dice
from grouping.model.plan import numbered_starts
from grouping.timing.calendar.site import site_of
from tests.calendar.random_sites import random_site
from tests.continuous.random_lines import RULES, random_line

LINES = [
    random_line(1, size=4, horizon=40),
    random_line(2, ("counts", "move_alone", "common_start"), size=4),
    random_line(5, RULES[3:], size=5, periods=(20, 36), horizon=60, slack=5, least_slack=3),
]
SITES = [random_site(seed) for seed in range(12)]
CEILING = to_ticks(40)
GO_ON = new_halt()


def local_search():
    for instance in LINES:
        line = encode(instance).line
        for weights in (Weights(), Weights(0.1 / TICKS_PER_HOUR, 1.0)):
            draft = build(line, weights, Breadth(2), dice(0), GO_ON).draft
            chain = Chain(line, weights, draft, dice(1))
            chain.run(60, 0.3 * chain.typical_cost, GO_ON)


def mending():
    for instance in LINES:
        encoded, starts = (
            encode(instance, with_running=True),
            numbered_starts(nominal_plan(instance)),
        )
        mend(encoded.line, lay_out(encoded, starts, starts, lambda _: 1.0, dice(0)), 6, 3, GO_ON)


def zones():
    for instance in LINES:
        line = encode(instance).line
        to_go = prices_to_go(line, np.arange(len(line.tasks)), CEILING, Clock(), Effort(40, 1, 2))
        search(exact_network(line, len(line.tasks)), int(FAR), Clock(), 8, to_go=to_go)


def levels_and_prices():
    levels = LevelBound(encode(LINES[0]).line, 0)
    for _ in range(2):
        levels.improve(Clock())
    for instance in LINES:
        list(PriceBound(encode(instance).line, CEILING, (Effort(60, 1, 3),)).alone())


def calendar_search_and_bound():
    cooling = Cooling(1.0, 0.1, dict.fromkeys(MOVES, 1.0))
    for site in map(site_of, SITES):
        graph = Graph(site, choose_first_dates(site))
        found = Search(graph, 0)
        found.build(found.downtime)
        found.anneal(found.downtime, cooling, Budget(Clock(), 100, True))
        for part in graph.parts():
            PartBound(graph, part).improve(20.0, 4, GO_ON)
        table = Timetable(graph, *found.chain.jobs, found.arrays.step)
        jobs = max(table.stops(0), key=len)
        if len(jobs) and (stop := table.project_of(jobs)):
            shortest(stop.project, 0, 30, Clock(), dice(0), GO_ON)


def simulation():
    instance = load(Path(__file__).parents[1] / "data/simulation/everything.toml")
    for operated in (instance, LINES[2]):
        simulate(operated, nominal_plan(operated), runs=4, workers=1)


CASES = (local_search, mending, zones, levels_and_prices, calendar_search_and_bound, simulation)
