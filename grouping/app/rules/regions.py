"""The countries and regions that have public holidays, by the names that people search for."""

from __future__ import annotations

import functools

import holidays

from grouping.timing import calendar


@functools.cache
def region_names() -> dict[str, str]:
    """Such as "United Kingdom: Scotland (GB-SCT)" for "GB-SCT"."""
    named = dict(calendar.public_holidays.country_names())
    for country in {code.partition("-")[0] for code in named if "-" in code}:
        whole = calendar.public_holidays.country_name(country)
        names: dict[str, list[str]] = {}
        for name, key in holidays.country_holidays(country).subdivisions_aliases.items():
            names.setdefault(f"{country}-{key}", []).append(name)
        for code in names.keys() & named.keys():
            named[code] = f"{whole}: {' or '.join(names[code][:2])} ({code})"
    return named
