"""What a plan saves against its baseline, and where that comes from, in words."""

from __future__ import annotations

from grouping.instance import Instance
from grouping.report import text
from grouping.results.indicators import Indicators
from grouping.timing.time import time_of


def comparison(instance: Instance, figures: Indicators) -> str:
    """The end of a sentence that has given the downtime."""
    baseline = time_of(instance).baseline_name
    if abs(figures.saving_hours) < text.LEAST_HOURS:
        return f", the same as with {baseline}."
    share = f" ({saving_share(figures)})" if figures.saving else ""
    side = "less" if figures.saving_hours > 0 else "more"
    return f": {_hours(figures.saving_hours)}{share} {side} than with {baseline}."


def saving_share(figures: Indicators) -> str:
    """Without its sign."""
    share = abs(figures.saving)
    return "under 1%" if 0 < share < 0.005 else text.percent(share, 0)


def sources(figures: Indicators) -> str | None:
    """None where there is neither a saving nor a loss to account for."""
    sharing, fewer = figures.saving_from_sharing_hours, figures.saving_from_fewer_jobs_hours
    is_saving = figures.saving_hours >= text.LEAST_HOURS
    if abs(fewer) < text.LEAST_HOURS:
        if is_saving:
            return "All of the saving comes from sharing stops."
        if figures.saving_hours > -text.LEAST_HOURS:
            return None
        return "Nothing is saved against that baseline, which need not keep the site's rules."
    if is_saving and abs(sharing) < text.LEAST_HOURS:
        return "All of the saving comes from doing fewer jobs, and none from sharing stops."
    if sharing > 0 and fewer > 0:
        return (
            f"Sharing stops saves {_hours(sharing)} of that, and doing fewer jobs {_hours(fewer)}."
        )
    if fewer < 0:  # Fewer jobs can pack worse.
        verb = "saves" if sharing > 0 else "costs"
        return (
            f"Sharing stops {verb} {_hours(sharing)}, and doing fewer jobs costs {_hours(fewer)}."
        )
    lead = "All of the saving comes from doing fewer jobs" if is_saving else "Nothing is saved"
    return (
        f"{lead}: the jobs left out would take {_hours(fewer)}, "
        f"and the rest take {_hours(sharing)} more than in the baseline."
    )


def _hours(amount: float) -> str:
    return f"{text.hours(abs(amount))} h"
