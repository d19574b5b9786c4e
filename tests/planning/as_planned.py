"""What a replan sets out from, without solving it."""

from grouping.planning.replanning.recording import Reported, entries_for
from grouping.planning.replanning.situation import situation_at


def situation(instance, plan, now, done=(), as_planned=True, missed=(), freeze=0, keep=()):
    told = Reported(list(entries_for(instance, 0.0, done, instance.by_id)), as_planned, missed)
    return situation_at(instance, plan, None, told, now, None, freeze, keep)
