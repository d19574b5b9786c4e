"""Each setting as a planner would call it."""

import re

LABELS = {
    "name": "Title",
    "start": "First day",
    "horizon": "Plan for",
    "tolerance": "Tolerance",
    "early_tolerance": "At most early",
    "late_tolerance": "At most late",
    "executions": "Number of jobs",
    "move_alone": "A job may move even if it shares no stop",
    "common_start": "All jobs of a stop start together",
    "downtime_cost": "Cost of downtime",
    "useful_life_cost": "Cost of early work",
    "lone_risk": "A failure before a lone job costs",
    "shifts": "Shifts",
    "holidays": "Days off",
    "due_from": "Due dates",
    "lines": "Lines",
    "never_down_together": "Lines that are never down together",
    "catch_up": "Days to catch up overdue work",
    "allow_late": "With too few people, let jobs be late",
    "stop_overhead": "Time to shut down and restart",
    "crews": "Crews",
    "incompatible": "Tasks that never overlap",
    "blackouts": "Blackouts",
    "shutdowns": "Shutdowns",
    "pins": "Pinned jobs",
}
HINTS = {
    "start": "A change needs a new plan",
    "horizon": "A time, or an end date",
    "tolerance": "Such as 10% or 3 days",
    "early_tolerance": "If that side differs",
    "late_tolerance": "If that side differs",
    "downtime_cost": "Such as 2000 per h",
    "useful_life_cost": "Such as 50 per week",
    "stop_overhead": "For each stop: 2 h in all, or 30 min, 1 h for before and after",
    "due_from": "For tasks that do not say",
}
CHOICES = {
    "due_from": {
        "schedule": "Fixed: they keep to the calendar",
        "completion": "Floating: counted from the last job",
    },
    "executions": {"horizon": "All that fall due", "pessimistic": "The fewest that surely fit"},
    "lone_risk": {"corrective": "A repair", "preventive": "A preventive job"},
}
_KEY = re.compile(
    r"\b(?:(set) )?(allow_late|move_alone|common_start|catch_up|downtime_cost|useful_life_cost)\b"
)
_NO_FAILURE_DATA = "no task gives weibull_scale and weibull_shape", "no task has failure data"
_IN_A_SENTENCE = {"catch_up": "the time to catch up overdue work"}


def plainly(said: str) -> str:
    """A sentence of the library, with the keys of a file as the form calls them."""

    def called(found: re.Match[str]) -> str:
        name = _IN_A_SENTENCE.get(found[2], f"“{LABELS[found[2]]}”")
        return f"switch on {name}" if found[1] else name

    return _KEY.sub(called, said).replace(*_NO_FAILURE_DATA)
