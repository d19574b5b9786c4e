"""The cases of Viveros et al. (2023), with their proved optima."""

import csv
from dataclasses import dataclass
from pathlib import Path

from grouping import Instance, load

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data" / "published"


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance
    optimum_hours: float
    known_risk: float | None


def paper_instance(name, tolerance, counts="horizon"):
    instance = load(ROOT / "instances" / f"{name}.toml")
    return instance.replace(tolerance=tolerance).with_executions(counts)


def published_cases():
    with (DATA / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [
        Case(
            f"table{row['table']}-{row['instance']}-{float(row['tolerance']):.0%}",
            paper_instance(
                row["instance"], float(row["tolerance"]), [*map(int, row["executions"].split())]
            ),
            float(row["optimum_hours"]),
            float(row["known_total_risk"]) if row["known_total_risk"] else None,
        )
        for row in rows
    ]
