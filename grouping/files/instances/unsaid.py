"""Rules that a list leaves unsaid, and without which its plan would mislead."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.files.keys.rules import UNLIMITED, crew_table
from grouping.files.keys.scope import craft_key
from grouping.files.values.fields import quote
from grouping.problem.activity import UNNAMED
from grouping.problem.calendar.public_holidays import NATIONAL, country_name, regions_with_more
from grouping.problem.errors import Choice, Doubt
from grouping.problem.instance import Instance

_MOST_TASKS_WITHOUT_CREWS = 20


def crew_doubts(instance: Instance, stated: object) -> Iterator[Doubt]:
    """Without a size, any number of jobs are planned at once. `stated` is the key `crews`."""
    said = crew_table(stated or {})
    if not instance.shifts or (UNNAMED in said and UNNAMED not in instance.crews):
        return
    sized = set(map(craft_key, said))
    crafts = dict.fromkeys(a.craft for a in instance.activities if a.craft)
    unsized = [craft for craft in crafts if craft_key(craft) not in sized]
    for craft in unsized:
        choices = (
            Choice(
                f"{craft} has that many",
                settings={"crews": said | {craft: "2"}},
                needs="a number of people",
            ),
            Choice("as many as it takes", settings={"crews": said | {craft: UNLIMITED}}),
        )
        yield Doubt(f"the size of the crew {quote(craft)} is not given", "crew", choices)
    if not (said or crafts) and len(instance.activities) > _MOST_TASKS_WITHOUT_CREWS:
        choices = (
            Choice("that many", settings={"crews": "2"}, needs="a number of people"),
            Choice("as many as it takes", settings={"crews": UNLIMITED}),
        )
        yield Doubt("the size of the crew is not given", "crew", choices)


def holiday_doubts(instance: Instance) -> Iterator[Doubt]:
    """For a country whose regions add days, or whose code may be a word such as "no"."""
    codes = [holiday for holiday in instance.holidays if isinstance(holiday, str)]
    dates = [str(holiday) for holiday in instance.holidays if not isinstance(holiday, str)]

    def choice(label: str, old: str, new: str) -> Choice:
        holidays = [*(code for code in codes if code != old), *dates, new]
        return Choice(label, settings={"holidays": holidays})

    for code in (code for code in codes if "-" not in code):
        assert instance.start
        country, name = code.upper(), country_name(code)
        if any(other.upper().startswith(f"{country}-") for other in codes):
            continue
        if regions := regions_with_more(country, instance.start.year):
            choices = [choice(label, code, f"{country}-{key}") for key, label in regions.items()]
            choices.append(choice("only those of the whole country", code, f"{country}-{NATIONAL}"))
            yield Doubt(
                f"holidays: the regions of {name} add their own, so name the site's",
                "region",
                choices,
            )
        elif country not in codes:
            sentence = f"holidays: is {quote(code)} {name}? If not, leave it out"
            yield Doubt(sentence, "country", [choice(f"the holidays of {name}", code, country)])
