"""Keeps a task the same task when its row is corrected, or comes again in a newer export."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from grouping.app.source.drafts import Draft
from grouping.app.source.naming import NAMING_RULES, Place, with_names
from grouping.files.instances.writing import written_settings
from grouping.instance import Instance


def followed(
    old: Draft, new: Draft, listed: Instance, places: Mapping[Place, Place] | None = None
) -> Draft:
    """`new`, with each row still the task that it was, and with rules that follow new names.

    `listed` is the last instance that could be read. `places` says where each row has gone, if
    `new` is another file.
    """
    before, after = old.outcome.rows, new.outcome.rows
    if not after or (before == after and places is None):
        return new
    moved = {p: p for p in before} if places is None else places
    pairs = [(before[p], q, after[q]) for p, q in moved.items() if p in before and q in after]
    known = {old.renamed.get(name, name) for name in listed.by_id}
    changed = [(was, q, now) for was, q, now in pairs if was.id != now.id and was.id in known]
    # Its own names are as they were, so it is another row that would rename it.
    kept = {q: was for was, q, now in changed if was.names == now.names}
    tasks = {was.id: now.id for was, q, now in changed if q not in kept}
    taken = {row.id for row in after.values()}
    tasks = {was: now for was, now in tasks.items() if was not in taken}

    in_use = {line for row in after.values() for line in row.lines}
    went: dict[str, set[str]] = defaultdict(set)
    for was, _, now in pairs:
        for line in set(was.lines) - in_use:
            went[line] |= set(now.lines) - set(was.lines)
    lines = {line: others.pop() for line, others in went.items() if len(others) == 1}

    gone = {name for row in before.values() for name in row.lines} - in_use
    gone |= {row.id for row in before.values()} - taken - {row.id for row in kept.values()}
    if not (kept or gone):
        return new
    # The file's own rules cannot be rewritten, so they are taken over.
    written = written_settings(listed)
    own = {k: written[k] for k in NAMING_RULES if k in written and k in new.outcome.stated}
    own = {k: value for k, value in own.items() if with_names(k, value, gone.isdisjoint) != value}
    rules = own | dict(new.rules)
    for key in NAMING_RULES.keys() & rules.keys():
        names = lines if NAMING_RULES[key] == "line" else tasks
        rules[key] = with_names(key, rules[key], renamed=names)

    def relinked(keys: Mapping[str, Any]) -> Mapping[str, Any]:
        after = [tasks.get(name, name) for name in keys.get("after") or ()]
        return {**keys, "after": after} if after else keys

    return dataclasses.replace(
        new,
        rules=rules,
        kept_ids=(*new.kept_ids, *((row.id, *place, *row.names) for place, row in kept.items())),
        windows={tasks.get(name, name): sides for name, sides in new.windows.items()},
        task_rules={tasks.get(name, name): relinked(own) for name, own in new.task_rules.items()},
        own_tasks=tuple(map(relinked, new.own_tasks)),
        renamed=tasks | {first: tasks.get(now, now) for first, now in new.renamed.items()},
    )
