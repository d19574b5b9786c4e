"""The report on fits: one HTML page, which needs no script."""

from __future__ import annotations

import base64
from importlib.metadata import version

from grouping.fitting.fits import Fits, evidence_of
from grouping.report.fits import wording
from grouping.report.fits.plot import fullest, one_plot
from grouping.report.page import templates
from grouping.report.pictures import render

_MOST_PLOTS = 60
_MOST_LIVES = 5_000


def render_fits(fits: Fits) -> str:
    evidence, names = evidence_of(fits), fullest(fits, _MOST_PLOTS)
    history, first = evidence.lives.history, fits.groups[names[0]]
    size = (440, 290) if len(names) > 1 else (760, 420)
    plots = [
        {
            "words": f"Probability plot of {name}. {wording.law_in_words(fits.groups[name])}.",
            "svg": base64.b64encode(render(one_plot(fits, name, *size), "svg")).decode(),
        }
        for name in names
    ]
    lead = wording.headline(fits) + "."
    page = templates().get_template("fits.html")
    return page.render(
        name=evidence.file_name or "Failure records",
        lead=lead if fits.by else f"{wording.law_in_words(first)}. {lead}",
        level=wording.level(first),
        estimates=wording.estimates(fits),
        notes=[*(note[0].upper() + note[1:] for note in fits.warnings), *wording.cautions(fits)],
        plots=plots,
        is_partial=len(names) < len(fits.groups),
        history=history
        and {
            "facts": list(wording.history_facts(history)),
            "kinds": wording.kinds(history),
            "lives": wording.lives(history, evidence.lives.unit, _MOST_LIVES),
        },
        version=version("pmgroup"),
    )
