"""What the benchmarks share."""

import argparse
import resource
import sys
from pathlib import Path

from grouping import load, solve

ROOT = Path(__file__).parent.parent
DATA = ROOT / "benchmarks" / "data"
sys.path.append(str(ROOT))


def stored(name):
    """A generated instance from the data folder."""
    return load(DATA / f"{name}.json")


def timed_solve(instance, **options):
    """The result, and the seconds until the first plan."""
    plans = []
    result = solve(
        instance, progress=lambda now: now.downtime_hours and plans.append(now.seconds), **options
    )
    return result, min(plans, default=result.seconds)


def peak_megabytes():
    # On Linux, getrusage would also count the peak of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def row(*cells):
    """A row of a Markdown table."""
    shown = (
        f"{cell:,.2f}" if isinstance(cell, float) else "-" if cell is None else str(cell)
        for cell in cells
    )
    print("|", " | ".join(shown), "|", flush=True)


def main(*parts):
    """Run the parts named on the command line, or all of them."""
    from grouping.solving.solve import warm_up

    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(by_name)}")
    names = parser.parse_args().parts or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"no such part: {', '.join(unknown)}")
    warm_up()
    for name in names:
        print(f"\n{name}: {by_name[name].__doc__}", flush=True)
        by_name[name]()
