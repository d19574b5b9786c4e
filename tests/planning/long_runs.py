"""Runs a simulation for many seeds. The command line gives their count, and then the first."""

import sys
from collections import Counter


def long_run(simulate):
    count, first = map(int, [*sys.argv[1:], 0][:2])
    totals = Counter()
    for seed in range(first, first + count):
        try:
            totals += simulate(seed) + Counter(sites=1)
        except AssertionError as error:
            totals["disagreements"] += 1
            print(f"seed {seed}: {str(error)[:300]}")
        print(f"to seed {seed}: {dict(totals)}", flush=True)
