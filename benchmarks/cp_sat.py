"""The same rules for CP-SAT, without site rules.

It is given what our MILP has: stops named after their longest member, propagated time ranges
and only the pairs that can meet. Stops are optional intervals under a no-overlap constraint.
OR-Tools and highspy may bundle different HiGHS builds, so this runs in a process of its own.
"""

import json
import sys

from ortools.sat.python import cp_model

UNITS_PER_HOUR = 1000
GAP = 2


def solve(jobs, horizon, seconds, workers):
    """`jobs` are dicts by falling length, with times in units. Returns starts, and the bound."""
    model = cp_model.CpModel()
    by_index = {job["index"]: job for job in jobs}
    for job in jobs:
        for name in ("start", "stop_start", "stop_end"):
            job[f"{name}_var"] = model.new_int_var(job[name][0] - 1, job[name][1] + 1, "")
        job["planned"], job["leads"] = model.new_bool_var(""), model.new_bool_var("")
        job["joins"], job["members"] = [], []
    for position, leader in enumerate(jobs):
        for member in jobs[position + 1 :]:
            meets = member["stop_start"][0] <= leader["stop_end"][1]
            if (
                meets
                and leader["stop_start"][0] <= member["stop_end"][1]
                and member["id"] != leader["id"]
            ):
                _may_join(model, member, leader)
    stops, lengths = [], []
    for job in jobs:
        _timing_rules(model, job, by_index.get(job["previous"]), horizon)
        size = model.new_int_var(job["length"], job["stop_end"][1] - job["stop_start"][0] + 2, "")
        model.add(size == job["stop_end_var"] - job["stop_start_var"])
        ends = (job["stop_start_var"], size + GAP, job["stop_end_var"] + GAP)
        stops.append(model.new_optional_interval_var(*ends, job["leads"], ""))
        lengths.append(length := model.new_int_var(0, job["stop_end"][1], ""))
        model.add(length == size).only_enforce_if(job["leads"])
        model.add(length >= job["length"] * job["leads"])
    _cover_rules(model, jobs)
    model.add_no_overlap(stops)
    model.minimize(sum(lengths))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    planned = [job for job in jobs if found and solver.value(job["planned"])]
    starts = [(job["id"], solver.value(job["start_var"]) / UNITS_PER_HOUR) for job in planned]
    return starts, solver.best_objective_bound / UNITS_PER_HOUR


def _may_join(model, member, leader):
    joins = model.new_bool_var("")
    model.add_implication(joins, leader["leads"])
    for name in ("stop_start_var", "stop_end_var"):
        model.add(member[name] == leader[name]).only_enforce_if(joins)
    member["joins"].append(joins)
    leader["members"].append((member, joins))


def _timing_rules(model, job, previous, horizon):
    start = job["start_var"]
    due = previous["stop_end_var"] + job["period"] if previous else job["first_due"]
    model.add_exactly_one([job["leads"], ~job["planned"], *job["joins"]])
    model.add_linear_constraint(start - due, -job["early"], job["late"])
    model.add(job["stop_start_var"] <= start)
    model.add(job["stop_end_var"] >= start + job["length"])
    alone = [job["leads"], *(~joins for _, joins in job["members"])]
    model.add(start == due).only_enforce_if(alone)
    if previous and job["follows_horizon"]:
        model.add(due < horizon).only_enforce_if(job["planned"])
        model.add(due >= horizon).only_enforce_if(~job["planned"])
    else:
        model.add(job["planned"] == 1)


def _cover_rules(model, jobs):
    """Each member opens its stop or starts inside an earlier one; some member closes it."""
    for job in jobs:
        job["supports"] = [opens := model.new_bool_var("")]
        model.add(job["start_var"] == job["stop_start_var"]).only_enforce_if(opens)
    for leader in jobs:
        closers = []
        for member, joins in [(leader, leader["leads"]), *leader["members"]]:
            closers.append(closes := model.new_bool_var(""))
            model.add_implication(closes, joins)
            model.add(
                leader["stop_end_var"] == member["start_var"] + member["length"]
            ).only_enforce_if(closes)
            for feeder, fed in ((leader, member), (member, leader)) if member is not leader else ():
                fed["supports"].append(feeds := model.new_bool_var(""))
                model.add_implication(feeds, feeder["planned"])
                lag = fed["start_var"] - feeder["start_var"]
                model.add_linear_constraint(lag, 1, feeder["length"]).only_enforce_if(feeds)
        model.add_bool_or([*closers, ~leader["leads"]])
    for job in jobs:
        model.add_bool_or(job["supports"])


if __name__ == "__main__":
    json.dump(solve(**json.load(sys.stdin)), sys.stdout)
