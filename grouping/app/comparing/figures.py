"""The figures by which plans are set side by side. They are stored, so that the step opens fast."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from grouping.app.work import Case
from grouping.clock import without_collection
from grouping.report import text
from grouping.results.result import PROOF_HOURS, Result
from grouping.results.scoring import Score

Figures = Mapping[str, float | None]


def _whole(number: float) -> str:
    return f"{number:,.0f}"


def _hours(hours: float) -> str:
    return f"{text.hours_cell(hours)} h"


def _cost(amount: float) -> str:
    return _whole(amount) if amount >= 1000 else text.money(amount)


_ROWS: dict[str, tuple[str, Callable[[float], str]]] = {
    "downtime": ("Downtime", _hours),
    "bound": ("No plan has under", _hours),
    "saving": ("Saving against the due dates", _hours),
    "stops": ("Stops", _whole),
    "jobs": ("Jobs", _whole),
    "late": ("Late jobs", _whole),
    "cost": ("Expected cost", _cost),
    "failures": ("Expected failures", lambda number: f"{number:,.2f}"),
    "availability": ("Availability", lambda share: text.percent(share, 2)),
}


@functools.lru_cache(maxsize=4)
@without_collection()
def figures_of(case: Case) -> Figures | None:
    """None unless there is a plan that keeps every rule."""
    return _figures(score, case.result) if (score := case.valid_score) else None


def _figures(score: Score, result: Result | None) -> Figures:
    return {
        "downtime": score.indicators.downtime_hours,
        "bound": result.bound_hours if result else None,
        "saving": score.indicators.saving_hours,
        "stops": score.indicators.stops,
        "jobs": score.indicators.executions,
        "late": len(score._late_jobs),
        "first_dates": len(score.plan.first_due),
    } | {key: getattr(score.expected, key, None) for key in ("cost", "failures", "availability")}


def compared(
    plans: Sequence[Figures | None], controls: Sequence[Figures | None]
) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each figure's name, and for each plan its value and its difference.

    A plan is set against its control, which is the same search without its change, or else against
    the first.
    """
    bases = [control or plans[0] for control in controls]

    def column(of: Sequence[Figures | None], key: str) -> list[Any]:
        return [figures.get(key) if figures else None for figures in of]

    for key, (label, shown) in _ROWS.items():
        values, firsts = column(plans, key), column(bases, "" if key == "bound" else key)
        if any(values) or key == "downtime":
            yield label, [_cell(*pair, shown) for pair in zip(values, firsts, strict=True)]
        if key == "downtime" and any(controls):
            yield "Without the change", [_cell(h, None, shown) for h in column(controls, key)]
        if key == "bound" and any(proofs := list(map(_proof, bases[1:], plans[1:]))):
            yield "Difference in downtime", [(proof, "") for proof in ("", *proofs)]


def is_proved(one: Figures | None, other: Figures | None) -> bool | None:
    """Whether no longer search could change which has less downtime. None without two plans."""
    if not (one and other):
        return None
    better, worse = sorted((one, other), key=lambda figures: figures["downtime"] or 0.0)
    gaps = [(each["downtime"] or 0.0) - (each["bound"] or 0.0) for each in (one, other)]
    return max(gaps) <= PROOF_HOURS or (better["downtime"] or 0.0) < (worse["bound"] or 0.0)


def _proof(one: Figures | None, other: Figures | None) -> str:
    if not (one and other):
        return ""
    chose_dates = one["first_dates"] or other["first_dates"]
    proved = "Proved for the chosen first dates" if chose_dates else "Proved"
    return proved if is_proved(one, other) else "Not proved"


def _cell(
    value: float | None, first: float | None, shown: Callable[[float], str]
) -> tuple[str, str]:
    if value is None:
        return "-", ""
    if first is None or shown(value) == shown(first):
        return shown(value), ""
    return shown(value), f"{'+' if value > first else '−'}{shown(abs(value - first))}"
