"""A rival form for the published cases: each task is in the s-th stop or not, whenever that is."""

import math


def stop_indexed(model, instance, most_downtime):
    """Without the rules on lone jobs and idle gaps, which hardly touch a bound."""
    tasks = sorted(instance.activities, key=lambda task: -task.duration_hours)
    counts = [instance.fixed_count(task) for task in tasks]
    lengths = [task.duration_hours for task in tasks]
    stops = range(min(sum(counts), int(most_downtime // lengths[-1])))
    late = 1 + instance.tolerance
    far = most_downtime + max(n * t.period_hours * late for n, t in zip(counts, tasks, strict=True))
    starts, ends = (model.continuous(name, dict.fromkeys(stops, (0, far))) for name in "ab")
    rows = [ends[s - 1] <= starts[s] for s in stops[1:]]
    lasts = model.binary("lasts", [(s, level) for s in stops for level in range(len(tasks))])
    for s in stops:
        rises = (hours - less for hours, less in zip(lengths, [*lengths[1:], 0], strict=True))
        rows.append(ends[s] - starts[s] >= sum(r * lasts[s, at] for at, r in enumerate(rises)))
        rows += [lasts[s, at - 1] <= lasts[s, at] for at in range(1, len(tasks))]
    for level, (task, count) in enumerate(zip(tasks, counts, strict=True)):
        holds, is_over = model.binary("holds", stops), model.binary("is_over", stops)
        soonest = task.period_hours * (1 - instance.tolerance) + task.duration_hours
        latest, renewed = task.period_hours * late, 0
        rows.append(model.sum(holds.values()) == count)
        for s in stops:
            now = model.variable("renewed", (0, math.inf), False)
            rows += [
                holds[s] <= lasts[s, level],
                count * is_over[s] <= model.sum(holds[before] for before in range(s)),
                starts[s] <= renewed + latest + far * is_over[s],
                now <= ends[s],
                now >= ends[s] - latest * (1 - holds[s]) - far * is_over[s],
                now >= renewed + soonest * holds[s],
                now <= renewed + (latest + sum(lengths)) * holds[s],
            ]
            renewed = now
    model.add("rules", rows)
    model.minimise(model.sum(ends[s] - starts[s] for s in stops))
    return model
