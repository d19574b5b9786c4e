"""Generated sites, replanned each week for a year through the command, beside a `ledger`.

For a long run, from the project's root: python -m tests.planning.years COUNT [FIRST SEED]
"""

import contextlib
import csv
import io
import json
import random
import tempfile
from collections import Counter
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest import mock

import typer

from grouping.cli.app import application
from tests.planning.ledger import CATCH_UP, DAY, Book, Days, plus
from tests.planning.long_runs import long_run

COMMAND = typer.main.get_command(application())
START, SHIFT_HOURS, HORIZON = date(2027, 1, 4), 8, 42 * DAY
PERIODS = [(n, "days") for n in (1, 7, 10, 14, 28)] + [(n, "months") for n in (1, 1, 3, 6)]
EFFORT = ["--iterations", "100", "--workers", "1", "--time-limit", "600"]


def pmgroup(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            COMMAND.main([*map(str, words), "--json"])
        except SystemExit as ended:
            assert ended.code in (0, 1), err.getvalue()
    return json.loads(out.getvalue())


class Year:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        holidays = {START + dice.randrange(1, 400) * DAY for _ in range(dice.randint(0, 8))}
        self.days = Days(dice.choice([5, 5, 6, 7]), holidays)
        self.books, self.rows, self.counts = {}, {}, Counter()
        for number in range(dice.randint(4, 9)):
            self._add_task(f"T{number}")
        shortest = min(self.books.values(), key=lambda book: book.length)
        longest = max(self.books.values(), key=lambda book: book.length)
        is_nested = longest.length >= 2 * shortest.length and dice.random() < 0.4
        self.covers = {longest.name: shortest.name} if is_nested else {}
        self.crew, self.kind = dice.choice([None, 1, 2]), dice.choice(["json", "json", "csv"])
        last_day = ["Fri", "Sat", "Sun"][self.days.weekdays - 5]
        self.flags = ["--shifts", f"Mon-{last_day} 08:00-16:00", "--stop-overhead", "1 h"]
        self.flags += ["--holidays", ",".join(map(str, sorted(holidays)))] * bool(holidays)
        self.flags += ["--crews", self.crew] * bool(self.crew)
        self.flags += ["--allow-late"] * (dice.random() < 0.2)

    def _add_task(self, name):
        dice = self.dice
        period = dice.choice(PERIODS)
        is_statutory = period[0] > 1 or period[1] == "months"
        is_statutory &= dice.random() < 0.25
        book = Book(
            name, self.days, period, 0, not is_statutory and dice.random() < 0.6, is_statutory
        )
        book.slack = int(book.length * dice.choice([0, 0.1, 0.2, 0.3]))
        row = {"id": name, "line": f"L{dice.randint(1, 2)}", "period": "{} {}".format(*period)}
        row |= {"duration": f"{dice.randint(1, 3)} h", "tolerance": f"{book.slack} days"}
        row |= {"statutory": "yes" if is_statutory else "no", "next_due": "", "last_done": ""}
        row["due_from"] = "schedule" if book.is_fixed else "completion"
        shift, way = dice.randint(-int(book.length / 4), int(book.length)) * DAY, dice.random()
        if way < 0.45:
            book.first = book.anchor = row["next_due"] = START + shift
            book.is_stated = True
        elif way < 0.85 or is_statutory:
            book.anchor = row["last_done"] = min(plus(START + shift, period, -1), START - DAY)
            book.first = plus(book.anchor, period)
        self.books[name], self.rows[name] = book, row

    def export(self):
        rows = [row | {"covers": self.covers.get(name, "")} for name, row in self.rows.items()]
        with Path("list.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        self.exported = Path("list.csv").read_bytes()

    def planned(self, *words):
        """Where the crews have no room, the planner takes the advice to allow late jobs."""
        plan = pmgroup(*words, *self.flags, *EFFORT)
        if plan["status"] in ("infeasible", "unknown") and "--allow-late" not in self.flags:
            assert self.crew, plan["conflict"]
            self.counts[f"{words[0]}s that needed allow_late"] += 1
            self.flags.append("--allow-late")
            return self.planned(*words)
        assert plan["status"] in ("optimal", "feasible"), plan["conflict"]
        assert not any("engine" in note for note in plan["notes"]), plan["notes"]
        return plan

    def run(self, weeks=52):
        for name, row in self.rows.items():
            if row["last_done"]:
                self.note(name, row["last_done"], "done", None)
        for book in (book for book in self.books.values() if book.events and not book.first):
            book.first = book.anchor = plus(book.events[0][0], book.period)  # By its cover.
        self.export()
        Path("record.csv").write_text("task,date,event,due,hours,reading,note\n")
        plan = self.planned(
            "solve", "list.csv", "--start", START, "--horizon", "6 weeks", *self.outputs(0)
        )
        for name, chosen in plan["first_due"].items():
            self.books[name].first = self.books[name].anchor = date.fromisoformat(chosen)
        for week in range(1, weeks + 1):
            today = START + 7 * week * DAY
            words = self.live_through(plan, week - 1, today)
            words += ["--from", today, "--until", today + HORIZON, "--save-record", "record.csv"]
            files = "list.csv", f"plan-{week - 1}.{self.kind}", "--record", "record.csv"
            plan = self.planned("replan", *files, *words, *self.outputs(week))
            self.judge(plan, week, today)
        return self.counts

    def outputs(self, week):
        return "--out", f"plan-{week}.{self.kind}", "--out", f"jobs-{week}.csv"

    def jobs(self, week):
        """Each job's task, day and due date, as its work list shows them."""
        with Path(f"jobs-{week}.csv").open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        return [
            (r["activity"], date.fromisoformat(r["start"][:10]), date.fromisoformat(r["due"]))
            for r in rows
        ]

    def note(self, name, day, kind, due):
        self.books[name].events.append((day, kind, due))
        if kind == "done" and name in self.covers:
            self.books[self.covers[name]].events.append((day, kind, None))

    def live_through(self, plan, week, today):
        """Do, delay, skip or miss the week's jobs, and tell the record. Returns further flags."""
        dice, monday, lines = self.dice, today - 7 * DAY, []
        jobs, owed = self.jobs(week), {n: b.owed(today + HORIZON) for n, b in self.books.items()}
        is_smooth, luck = dice.random() < 0.3, dice.choice([0.0, 0.1, 0.3, 0.6])
        for at, (name, day, due) in enumerate(jobs):
            book, fate = self.books[name], "done"
            if book.is_fixed and book.has_closed(due, monday):  # It catches up on them all.
                following = min((d for n, _, d in jobs[at + 1 :] if n == name), default=date.max)
                due = max(d for d in owed[name] if book.has_closed(d, monday) and d < following)
            if day >= today:
                is_next = not any(other[0] == name for other in jobs[:at])
                fate = "early" if is_next and not is_smooth and dice.random() < luck / 8 else None
            elif not is_smooth and dice.random() < luck:
                fate = dice.choice(["missed", "missed", "late", "skipped"])
            if fate == "skipped" and (
                book.is_statutory or due != (book.owed(today + HORIZON) or [0])[0]
            ):
                fate = "missed"
            self.counts[f"jobs {fate}"] += fate is not None
            if fate in (None, "missed"):
                continue
            if fate != "done" and fate != "skipped":
                day = dice.choice(
                    [d for d in (monday + n * DAY for n in range(7)) if fate == "early" or d >= day]
                )
            named = due if is_smooth or fate == "skipped" or dice.random() < 0.5 else None
            kind = "skipped" if fate == "skipped" else "done"
            self.note(name, day, kind, named)
            lines.append(f"{name},{day},{kind},{named or ''},,,\n")
        if dice.random() < 0.15:
            self.counts["newer exports"] += 1
            for name, row in self.rows.items():
                own = [
                    date.fromisoformat(line.split(",")[1])
                    for line in lines
                    if line.startswith(f"{name},") and ",done," in line
                ]
                row["last_done"] = max(own, default=row["last_done"])
            self.export()
        if is_smooth:
            return ["--as-planned"]
        with Path("record.csv").open("a") as file:
            file.writelines(dice.sample(lines, len(lines)) + lines[:1])
        return []

    def judge(self, plan, week, today):
        assert Path("list.csv").read_bytes() == self.exported, "the list was changed"
        facts = "list.csv", "--record", "record.csv", *self.flags
        path = f"plan-{week}.{self.kind}"
        if week % 4 == 0:
            assert pmgroup("check", facts[0], path, *facts[1:])["violations"] == []
        status = pmgroup("status", *facts, "--on", today, "--plan", path)
        dates = [(one["task"], one["due"]) for one in status["dates"]]
        assert len(dates) == len(set(dates)), "a date was met twice"
        jobs, start = self.jobs(week), datetime.fromisoformat(plan["start"])
        late = {
            (j["activity"], (start + timedelta(hours=j["start_hours"])).date()): j
            for j in plan["late"]
        }
        for task, book in zip(status["tasks"], self.books.values(), strict=True):
            where = f"week {week}, {book.name}"
            told = task["next_due"], task["last_done"] or "None"
            assert told == (str(book.owed(today + 300 * DAY)[0]), str(book.last_done())), where
            own = [(day, due) for name, day, due in jobs if name == book.name]
            covers = [day for name, day, _ in jobs if self.covers.get(name) == book.name]
            (self.judge_dates if book.is_fixed else self.judge_clock)(
                book, own, covers, today, where
            )
            for day, due in own:
                days_late = max(0, (day - book.window(due)[1]).days)
                listed = late.get((book.name, day), {"days_late": 0, "due": str(due)})
                assert (listed["days_late"], listed["due"]) == (days_late, str(due)), where
                self.counts["late jobs listed"] += days_late > 0
                if book.is_statutory and days_late:
                    self.judge_statutory(book, day, due, jobs, today, where)
        self.counts["replans"] += 1

    def judge_dates(self, book, own, covers, today, where):
        owed, dues = book.owed(today + HORIZON), [due for _, due in own]
        assert len(set(dues)) == len(dues), f"{where}: a date has two jobs"
        # A date at the horizon's edge may lack the later one that would stand in for it.
        assert {due for due in dues if due < today + HORIZON - 7 * DAY} <= set(owed), (
            f"{where}: drift"
        )
        for due in (due for due in owed if not book.has_closed(due, today)):
            opens, closes = book.window(due)
            is_covered = any(
                opens <= day <= max(closes, self.days.seek(today, 1)) for day in covers
            )
            assert due in dues or is_covered, f"{where}: {due} is lost"
        if owed and book.has_closed(owed[0], today):
            soon = [due for due in owed if not book.has_closed(due, today)][:1]
            is_soon = any(book.window(due)[0] < today + CATCH_UP * DAY for due in soon)
            is_caught_up = any(book.has_closed(due, today) for due in dues)
            is_covered = any(day < today + CATCH_UP * DAY for day in covers)
            assert is_caught_up or is_soon or is_covered, f"{where}: {owed[0]} is lost"
        assert all(day >= book.window(due)[0] for day, due in own), f"{where}: too early"

    def judge_clock(self, book, own, covers, today, where):
        (due,) = book.owed(today)
        for day, shown in sorted([*own, *((day, None) for day in covers)], key=lambda job: job[0]):
            assert shown in (None, due), f"{where}: the job of {day} is for {shown}, not {due}"
            assert shown is None or day >= book.window(due)[0], f"{where}: too early"
            due = plus(day, book.period)
        assert due >= today + HORIZON, f"{where}: {due} is lost"

    def judge_statutory(self, book, day, due, jobs, today, where):
        """It is late only where each earlier day that it could have had is full."""
        self.counts["statutory jobs late"] += 1
        hours = {name: int(row["duration"][0]) for name, row in self.rows.items()}
        for earlier in (max(today, book.window(due)[0]) + n * DAY for n in range(CATCH_UP)):
            if earlier < day and self.days.works(earlier):
                self.counts["statutory jobs that waited"] += 1
                others = [name for name, other, _ in jobs if other == earlier]
                if "--allow-late" in self.flags:
                    others = [name for name in others if self.books[name].is_statutory]
                busy = sum(hours[name] for name in others) + self.crew_or_many() * hours[book.name]
                assert busy > self.crew_or_many() * SHIFT_HOURS, f"{where}: could be on {earlier}"

    def crew_or_many(self):
        return self.crew or 100


def year(seed, weeks=52):
    # Proving the downtime least would take most of the time, and the ledger does not judge it.
    no_proof = mock.patch("grouping.calendar.stages.modelling.prove_downtime")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), no_proof:
        return Year(seed).run(weeks)


if __name__ == "__main__":
    long_run(year)
