"""Countries' public holidays. Their package is slow to import, and only a country code needs it."""

from __future__ import annotations

import re
from datetime import date
from functools import cache

from grouping.problem.errors import InputError

NATIONAL = "national"
"""In place of a region: only the days that the whole country has."""


def country_name(code: str) -> str:
    from holidays.registry import COUNTRIES

    for name, *codes in COUNTRIES.values():
        if code.upper().partition("-")[0] in codes:
            return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    raise InputError(
        f"holidays: {code!r} is no date, and no country code such as DE, US or GB-ENG. "
        "The days of the week belong to the shifts"
    )


@cache
def public_holidays(code: str, year: int) -> frozenset[date]:
    """For a country such as "DE", or a part of one such as "GB-SCT"."""
    import holidays

    country_name(code)
    country, _, region = code.upper().partition("-")
    regions = {name.upper(): name for name in holidays.country_holidays(country).subdivisions}
    if region not in ("", NATIONAL.upper(), *regions):
        known = ", ".join(regions.values()) or "none"
        raise InputError(f"holidays: {country} has no region {region!r}; it has {known}")
    return frozenset(holidays.country_holidays(country, subdiv=regions.get(region), years=year))


def regions_with_more(country: str, year: int) -> dict[str, str]:
    """All its regions with their names, if any of them has more days off than the whole."""
    import holidays

    whole, national = holidays.country_holidays(country), public_holidays(country, year)
    names = {key: name for name, key in reversed(whole.subdivisions_aliases.items())}
    has_more = any(public_holidays(f"{country}-{r}", year) - national for r in whole.subdivisions)
    return {key: names.get(key, key) for key in whole.subdivisions if has_more}
