"""What a replan sets out from, without solving it."""

from grouping.planning.outset import set_out
from grouping.planning.recording import Told, entries_for


def outset(instance, plan, now, done=(), as_planned=True, missed=(), freeze=0, keep=()):
    told = Told(list(entries_for(instance, 0.0, done, instance.by_id)), as_planned, missed)
    return set_out(instance, plan, None, told, now, None, freeze, keep)
