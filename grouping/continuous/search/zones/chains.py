"""The no-idle-gap rule: some chain of members must cover the stop from start to end."""

from __future__ import annotations

from grouping.continuous.search.zones.dbm import contains, copy_zone, tighten
from grouping.engine.kernel import FAR, ZERO, Ints
from risk.kernels.decorators import inline, inner

# Columns of a stop's member table.
CLOCK, EARLIEST, LATEST, LENGTH, CHAIN, NEXT_TRY = range(6)


@inline
def cover_loosely(zone: Ints, members: Ints, count: int) -> bool:
    """Add what all chains imply: the stop starts with some member and ends with some member."""
    start, end = len(zone) - 2, len(zone) - 1
    for variable in range(start):
        to_end, from_start = -FAR, -FAR
        for member in range(count):
            clock = members[member, CLOCK]
            finish = members[member, LATEST] + members[member, LENGTH]
            to_end = max(to_end, zone[clock, variable] + finish)
            from_start = max(from_start, zone[variable, clock] - members[member, EARLIEST])
        if not (
            tighten(zone, end, variable, to_end) and tighten(zone, variable, start, from_start)
        ):
            return False
    return True


@inline
def cover_exactly(zone: Ints, members: Ints, count: int, prefixes: Ints, found: Ints) -> int:
    """Put the maximal zones that some chain covers in `found`, and return their number."""
    copy_zone(zone, prefixes[0])
    zones, depth, used = ZERO, ZERO, 0
    members[0, NEXT_TRY] = 0
    while depth >= 0:
        member = members[depth, NEXT_TRY]
        if member == count:
            depth -= 1
            if depth >= 0:
                used ^= 1 << members[depth, CHAIN]
            continue
        members[depth, NEXT_TRY] += 1
        if used >> member & 1:
            continue
        members[depth, CHAIN] = member
        prefix = prefixes[depth + 1]
        copy_zone(prefixes[depth], prefix)
        clock, earliest = members[member, CLOCK], members[member, EARLIEST]
        if not _reach(prefix, members, depth, clock, earliest) or _is_known(prefix, found, zones):
            continue
        if zones == len(found) - 1:  # Out of room: the whole zone is still a valid relaxation.
            copy_zone(zone, found[0])
            return 1
        copy_zone(prefix, found[zones])
        if _reach(found[zones], members, depth + 1, len(zone) - 1, ZERO):
            zones = _keep_if_maximal(found, zones)
        if depth + 1 < count:
            used |= 1 << member
            depth += 1
            members[depth, NEXT_TRY] = 0
    return zones


@inner
def _reach(zone: Ints, members: Ints, links: int, variable: int, offset: int) -> bool:
    """Require that the chain's first `links` members can run until x_variable + offset."""
    covered = 0
    for link in range(links - 1, -1, -1):
        member = members[link, CHAIN]
        covered += members[member, LENGTH]
        most = members[member, LATEST] + covered - offset
        if not tighten(zone, variable, members[member, CLOCK], most):
            return False
    return tighten(zone, variable, len(zone) - 2, covered - offset)


@inline
def _is_known(zone: Ints, found: Ints, zones: int) -> bool:
    for index in range(zones):  # noqa: SIM110 - kernels cannot compile a generator
        if contains(found[index], zone):
            return True
    return False


@inline
def _keep_if_maximal(found: Ints, zones: int) -> int:
    """Admit the zone that follows the first `zones`, and drop those that it contains."""
    if _is_known(found[zones], found, zones):
        return zones
    kept = 0
    for index in range(zones + 1):
        if index == zones or not contains(found[zones], found[index]):
            if kept != index:
                copy_zone(found[index], found[kept])
            kept += 1
    return kept
