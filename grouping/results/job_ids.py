"""The id under which each job is issued. Plan files carry it, and calendars take it as UID."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

from grouping.instance import Instance
from grouping.model.plan import JobStart, Plan
from grouping.model.visit import Visit

_NAMESPACE = bytes.fromhex("6f0d1c528a0e4f0b9a553f1f6f6f7b21")
_VARIANT = dict(zip("0123456789abcdef", "89ab" * 4, strict=True))


def uid_of(*identity: str | int | float) -> str:
    """A UUID of version 5, which `uuid.uuid5` takes three times as long to make."""
    h = hashlib.sha1(_NAMESPACE + ascii(identity).encode(), usedforsecurity=False).hexdigest()
    return f"{h[:8]}-{h[8:12]}-5{h[13:16]}-{_VARIANT[h[16]]}{h[17:20]}-{h[20:32]}"


def numbered_uid(instance: Instance, plan: Plan, name: str, number: int) -> str:
    """A file without ids was issued under ids that leave the start date out, and keeps those."""
    return uid_of(instance.name, name, int(number), *_dating(instance, plan))


def _dating(instance: Instance, plan: Plan) -> list[str]:
    return [str(instance.start)] if plan.uids is None and instance.start else []


def uids_of(instance: Instance, plan: Plan, visits: Iterable[Visit]) -> dict[JobStart, str]:
    """No two are alike: a row that was added to a work list, or copied in it, gets a new one."""
    owners = {uid: job for job, uid in reversed(list((plan.uids or {}).items()))}
    issued = {job: uid for uid, job in owners.items()}
    uids = {}
    dating = _dating(instance, plan)
    for visit in visits:
        name, number = visit.activity.id, visit.activity.completed + visit.number
        job = name, visit.start
        if job in issued:
            uids[job] = issued[job]
            continue
        if plan.uids or (uid := uid_of(instance.name, name, int(number), *dating)) in owners:
            uid = uid_of(instance.name, name, str(instance.start), float(visit.start), len(owners))
        uids[job], owners[uid] = uid, job
    return uids
