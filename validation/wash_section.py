"""The text, tables and plot of docs/theory/validation.md's part on the wash."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from validation.hulls import DTMB_FILE, tank_hulls
from validation.measured_waves import (
    DEFAULT,
    DTMB_CUTS,
    DTMB_FROUDE,
    INSEL_FROUDE,
    LINEAR,
    Harmonics,
    dtmb_cuts,
    insel_harmonics,
)
from validation.page import markdown_table, signed
from validation.plots import write_harmonics_plot
from validation.results import Results
from validation.running import Outcome, pooled_errors
from validation.trials import ATHENA, PATTERN, SOUTHAMPTON

_FROUDE_EDGES = (0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8, 1.01)


def wash_section(results: Results, images: Path) -> str:
    measured, predicted = insel_harmonics(tank_hulls({"C2"})["C2"])
    write_harmonics_plot(measured, predicted, images)
    return f"""
## Wash

All these waves were measured behind towed models in deep water. None was measured in shallow water, behind a ship or
with propulsors running.

### Heights, from the wave-pattern resistance

Wave height varies as the square root of the wave-pattern resistance. These are the medians of that root, predicted over
measured, with each model or family left out of the fit.

{_heights(results)}

Insel (1990, section 6.4) notes that waves under 3 mm high, as at the lowest speeds, are hard to measure.

### Insel's 29 harmonics

The Wigley model C2 at Fn {INSEL_FROUDE:.3f} in a tank 3.7 m wide and 1.85 m deep (Insel 1990, Table 3). The table does
not say whether the model was free; its coefficient is that of a monohull. Its origin of x is not known, so amplitudes
are compared and phases are not. The default method runs free, with the Wigley family left out of its fit.

{_harmonics(measured, predicted)}

![The amplitude of each harmonic, measured and predicted](../images/validation-harmonics.png)

### DTMB 5415, astern of the hull

{_dtmb()}
"""


def _heights(results: Results) -> str:
    def of_family(outcomes: Sequence[Outcome], family: str) -> list[Outcome]:
        return [each for each in outcomes if each.trial.family == family]

    groups = {
        "Southampton, default method": results.model_out,
        f"Southampton, {LINEAR}": of_family(results.linear, SOUTHAMPTON),
        "Athena, default method": of_family(results.family_out, ATHENA),
        f"Athena, {LINEAR}": of_family(results.linear, ATHENA),
    }
    spans = [(low, high - 1e-6) for low, high in pairwise(_FROUDE_EDGES)]
    rows = []
    for name, outcomes in groups.items():
        ratios = [np.sqrt(1 + pooled_errors(outcomes, PATTERN, span) / 100) for span in spans]
        rows.append([name, *(f"{np.median(each):.2f}" if len(each) else "" for each in ratios)])
    return markdown_table(["From Fn", *(f"{low:g}" for low, _ in spans)], rows)


def _harmonics(measured: Harmonics, predicted: Mapping[str, Harmonics]) -> str:
    def row(name: str, each: Harmonics) -> list[str]:
        cells = [name, f"{each.resistance.sum():.3f}", f"{1000 * each.amplitudes.max():.2f}"]
        cells.append(f"{each.angles[each.amplitudes.argmax()]:.1f}°")
        misses = each.amplitudes - measured.amplitudes
        share = 100 * np.linalg.norm(misses) / np.linalg.norm(measured.amplitudes)
        errors = [f"{share:.0f} %", f"{1000 * np.abs(misses).max():.2f}"]
        return cells + (["", ""] if each is measured else errors)

    headings = ["", "Resistance of the 29 (N)", "Highest (mm)", "Its angle", "Error, rms", "Worst error (mm)"]
    return markdown_table(headings, [row(name, each) for name, each in {"Measured": measured, **predicted}.items()])


def _dtmb() -> str:
    if not all(path.exists() for path in (DTMB_FILE, *DTMB_CUTS.values())):
        return "The hull and its cuts are not ours to ship, and were absent when this page was written."
    matches = list(dtmb_cuts(tank_hulls({"5415"})["5415"]))
    rows = [
        [
            each.method,
            f"{each.y:g}",
            "{:.2f} to {:.2f}".format(*each.stretch),
            *(f"{value:.2f}" for value in (each.rms_ratio, each.range_ratio, each.correlation)),
            signed(each.shift, ".3f"),
            f"{each.best_correlation:.2f}",
        ]
        for each in matches
    ]
    headings = ["", "y/L", "x/L", "Rms", "Crest to trough", "Correlation", "Best shift aft, of L", "Correlation then"]
    ratios = [each.range_ratio for each in matches if each.method == DEFAULT]
    return f"""Four cuts at Fn {DTMB_FROUDE} (Olivieri and others, as digitised by the WaveBEM project), over the part
that is not masked: about two waves. x is from the fore perpendicular. Sizes are predicted over measured.

{markdown_table(headings, rows)}

The default method's waves are {min(ratios):.1f} to {max(ratios):.1f} times as high as those measured. The hull is
beamy for thin-ship theory and has a sonar dome. The innermost cut runs close behind its side.
"""
