"""Prints a replan on one screen: what is late, what was missed and where it went, what moved."""

from __future__ import annotations

from grouping.cli import terminal
from grouping.cli.showing import print_notes, print_result, print_title
from grouping.planning.replan import Replan
from grouping.report import listings, replan_listings, text, wording
from grouping.solving.engines import engines_for

_ROWS, _LEAST_ROWS = 15, 3
"""For all tables together, and for each."""
_MOST_RELEASES = 2


def print_replan(result: Replan) -> None:
    if (score := result.score) is None:
        print_result(result)
        return
    print_title(result.instance)
    changed = text.count(len(result.moves), "job") if result.moves else "Nothing"
    for sentence in (
        *wording.lateness(score),
        f"{changed} changed; {result.unchanged:,} stayed as planned.",
    ):
        terminal.say(sentence, "bold")
    proof = (
        "proved least"
        if result.status == "optimal"
        else f"at most {text.percent(result.gap)} above the least"
    )
    terminal.say(f"Downtime from here on is {text.hours(result.downtime_hours)} h, {proof}.")
    terminal.say(f"People at work at once: at most {score.indicators.most_people:,}.")
    changes = replan_listings.changes_of(result)
    tables = [
        listings.late(score),
        replan_listings.missed(result, changes.missed),
        replan_listings.moved(
            result, changes.into_shutdowns, "Pull into a shutdown, where the line is down anyway"
        ),
        replan_listings.moved(result, changes.others, "What moved"),
    ]
    tables = [table for table in tables if table.rows]
    most = max(_LEAST_ROWS, _ROWS // max(1, len(tables)))
    for table in tables:
        terminal.print_table(*listings.shortened(table, most))
    if any(len(table.rows) > most for table in tables):
        terminal.say("The .xlsx and .json files of --out have every row.", "dim")
    print_notes(_own_notes(result))


def _own_notes(result: Replan) -> list[str]:
    """Without those that the tables say, or that were as true of the earlier plan."""
    standing = set(engines_for(result.instance).notes(result.instance))
    notes = [note for note in result.notes if note not in standing]
    releases = [note for note in notes if " is not kept at " in note][_MOST_RELEASES:]
    more = [f"{text.count(len(releases), 'more job is', 'more jobs are')} not kept."] * bool(
        releases
    )
    return [note for note in notes if note not in releases] + more
