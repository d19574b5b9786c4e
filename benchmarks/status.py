"""How long `pmgroup status` takes on a long record, from the command's start to its end.

The site and its record are generated. It needs Linux, which tells a process's peak memory.
"""

import itertools
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from common import row
from generate_site import site

from grouping import Entry, Record, save_instance, save_record

TASKS, ENTRIES, RUNS = 2000, 100_000, 3
JOBS_A_YEAR = 22_000
COMMAND = """
import atexit, sys
from grouping.cli import main
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
main()
"""


def entries(task, start, draw):
    """Its jobs through more years than are needed: most near their dates, some missed."""
    period = task.period_hours / 24
    for count in range(int(366 * (ENTRIES / JOBS_A_YEAR + 1) / period)):
        if draw.random() < 0.95:
            day = task.first_due_hours / 24 + (count + draw.gauss(0.02, 0.08)) * period
            hours = round(task.duration_hours * draw.uniform(0.7, 1.5), 1)
            yield Entry(task.id, start + timedelta(days=int(day)), hours=hours)


def measured(*words):
    """Seconds, megabytes and the JSON."""
    began = time.perf_counter()
    command = [sys.executable, "-c", COMMAND, "status", *map(str, words), "--json"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds, kilobytes = time.perf_counter() - began, run.stderr.partition("VmHWM:")[2].split()[0]
    return seconds, int(kilobytes) / 1024, json.loads(run.stdout)


if __name__ == "__main__":
    row("Dates", "Record", "Output", "Seconds", "MB", "Due dates judged")
    for due_from in ("schedule", "completion"):
        instance, draw = site(TASKS, 0, due_from), random.Random(0)
        every = (entries(task, instance.start.date(), draw) for task in instance.activities)
        record = Record(Record(itertools.chain.from_iterable(every)).entries[:ENTRIES])
        assert len(record.entries) == ENTRIES
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            save_instance(instance, folder / "list.xlsx")
            for kind, out in (("csv", None), ("xlsx", None), ("csv", "html"), ("csv", "xlsx")):
                save_record(record, path := folder / f"record.{kind}")
                words = [folder / "list.xlsx", "--record", path, "--on", record.entries[-1].date]
                words += ["--out", folder / f"status.{out}"] if out else []
                seconds, megabytes, documents = zip(
                    *(measured(*words) for _ in range(RUNS)), strict=True
                )
                figures = statistics.median(seconds), round(max(megabytes))
                row(due_from, kind, out or "json", *figures, len(documents[0]["dates"]))
