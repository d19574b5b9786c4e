"""Countries' public holidays. Their package is slow to import, so this is loaded lazily."""

from __future__ import annotations

import re
from datetime import date
from functools import cache

import holidays
from holidays.registry import COUNTRIES

from grouping.model.errors import InputError

NATIONAL = "national"
"""In place of a region: only the days that the whole country has."""


def country_name(code: str) -> str:
    for name, *codes in COUNTRIES.values():
        if code.upper().partition("-")[0] in codes:
            return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    raise InputError(
        f"holidays: {code!r} is no date, and no country code such as DE, US or GB-ENG. "
        "The days of the week belong to the shifts"
    )


@cache
def days_off(code: str, year: int) -> frozenset[date]:
    """For a country such as "DE", or a part of one such as "GB-SCT"."""
    country_name(code)
    country, _, region = code.upper().partition("-")
    regions = {name.upper(): name for name in holidays.country_holidays(country).subdivisions}
    if region not in ("", NATIONAL.upper(), *regions):
        known = ", ".join(regions.values()) or "none"
        raise InputError(f"holidays: {country} has no region {region!r}; it has {known}")
    return frozenset(holidays.country_holidays(country, subdiv=regions.get(region), years=year))


def regions_with_more(country: str, year: int) -> dict[str, str]:
    """All its regions with their names, if any of them has more days off than the whole."""
    whole, national = holidays.country_holidays(country), days_off(country, year)
    names = {key: name for name, key in reversed(whole.subdivisions_aliases.items())}
    has_more = any(days_off(f"{country}-{r}", year) - national for r in whole.subdivisions)
    return {key: names.get(key, key) for key in whole.subdivisions if has_more}


@cache
def country_names() -> dict[str, str]:
    """Each code that has public holidays, with the name of its country and region."""
    regions = holidays.list_supported_countries(include_aliases=False)
    found: dict[str, str] = {}
    for _, code, *_ in COUNTRIES.values():
        codes = (code, *(f"{code}-{part}" for part in regions.get(code, ())))
        country = country_name(code)
        found |= {one: f"{country} ({one})" for one in codes}
    return found
