"""Several lines, each a series system, that run side by side and add up to one site."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from risk.component import Component
from risk.drivers import drivers_of
from risk.simulation import records
from risk.simulation.estimates import Array
from risk.simulation.line import Line
from risk.simulation.packing import pack
from risk.simulation.records import Tables


@dataclass(frozen=True, kw_only=True)
class SiteLine(Line):
    """A line of a site. It need not be able to fail."""

    must_fail: ClassVar[bool] = False

    members: tuple[int, ...]
    """The site's number for each of `components`."""
    guests: frozenset[int] = frozenset()
    """Those of `members` whose failures and own costs are booked on another line."""
    weight: float = 1.0
    """What its downtime counts for in the site's."""
    share: float = 1.0
    """Its part in the site's availability."""
    pace: float = 1.0
    """What its uptime counts for in the site's."""


class _Places(NamedTuple):
    """For each component of a line, and for each mode: the site's number, and if it is no guest."""

    components: np.ndarray
    modes: np.ndarray
    is_own_component: np.ndarray
    is_own_mode: np.ndarray


@dataclass(frozen=True)
class Site:
    """A component that is in several lines gets the same draws in each, and ages with each.

    A run's row is laid out as for one line of all the components, and then has each line's totals.
    """

    components: tuple[Component, ...]
    lines: tuple[SiteLine, ...]

    def add_line(self, index: int, own: Array, rows: Array) -> None:
        """Add the rows of one line to the site's."""
        line, places = self.lines[index], self._places[index]
        width = records.COMPONENT_COLUMNS
        parts = own[:, records.TOTALS :]
        failures, repair_time, cost = (
            parts[:, offset : width * len(line.members) : width] for offset in range(width)
        )
        first = records.component_column(places.components)
        is_own = places.is_own_component
        rows[:, first + records.OWN_FAILURES] += failures * is_own
        rows[:, first + records.OWN_REPAIR_TIME] += repair_time * is_own
        rows[:, first + records.OWN_COST] += cost
        modes = records.component_column(len(self.components)) + places.modes
        rows[:, modes] += parts[:, width * len(line.members) :] * places.is_own_mode
        rows[:, records.FAILURES] += failures[:, is_own].sum(axis=1)
        factors = {
            records.AVAILABILITY: line.share,
            records.COST: 1.0,
            records.DOWNTIME: line.weight,
            records.REPAIR_TIME: line.weight,
            records.UPTIME: line.pace,
        }
        for column, factor in factors.items():
            rows[:, column] += factor * own[:, column]
        at = rows.shape[1] - records.TOTALS * (len(self.lines) - index)
        rows[:, at : at + records.TOTALS] = own[:, : records.TOTALS]

    @cached_property
    def _places(self) -> list[_Places]:
        first_mode = np.cumsum([0, *(len(component.modes) for component in self.components)])
        places = []
        for line in self.lines:
            members = np.array(line.members, dtype=np.int64)
            modes = [mode for at in members for mode in range(first_mode[at], first_mode[at + 1])]
            is_own = ~np.isin(members, list(line.guests))
            is_own_mode = np.repeat(is_own, np.diff(first_mode)[members])
            places.append(_Places(members, np.array(modes, dtype=np.int64), is_own, is_own_mode))
        return places

    @cached_property
    def packed(self) -> list[Tables]:
        """Streams are numbered across the site, so lines share draws only where they should."""
        drivers = {stress: number for number, stress in enumerate(drivers_of(self.components))}
        packed = [pack(line) for line in self.lines]
        for line, places, tables in zip(self.lines, self._places, packed, strict=True):
            tables.components["stream_number"], tables.modes["stream_number"] = (
                places.components,
                places.modes,
            )
            tables.drivers["stream_number"] = [
                drivers[stress] for stress in drivers_of(line.components)
            ]
            tables.components["preventive_cost"] *= places.is_own_component
            tables.modes["cost"] *= places.is_own_mode
        return packed


def lines_in(system: Line | Site) -> tuple[Line, ...]:
    return system.lines if isinstance(system, Site) else (system,)


def lines_with_own_totals(system: Line | Site) -> int:
    """A lone line's totals are the system's, so its rows do not repeat them."""
    return len(system.lines) if isinstance(system, Site) else 0
