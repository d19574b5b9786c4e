"""The report on fits: one HTML page, which needs no script."""

from __future__ import annotations

from grouping.fitting.fits import Fits, evidence_of
from grouping.report.fits import wording
from grouping.report.fits.plot import fullest, one_plot
from grouping.report.page import fill
from grouping.report.pictures import embedded

_MOST_PLOTS = 60
_MOST_LIVES = 5_000


def render_fits(fits: Fits) -> str:
    evidence = evidence_of(fits)
    history = evidence.lives.history
    names = fullest(fits, _MOST_PLOTS)
    first = fits.groups[names[0]]
    size = (440, 290) if len(names) > 1 else (760, 420)
    plots = [
        {
            "words": f"Probability plot of {name}. {wording.law_in_words(fits.groups[name])}.",
            "svg": embedded(one_plot(fits, name, *size)),
        }
        for name in names
    ]
    lead = wording.headline(fits) + "."
    return fill(
        "fits.html",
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
    )
