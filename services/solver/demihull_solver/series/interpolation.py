"""Interpolates a series over speed, separation, slenderness and B/T. See docs/theory/series.md, "Interpolation"."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from scipy.optimize import linprog

from demihull.arrays import Floats
from demihull_solver.powering.measured import ROUNDING, interpolated
from demihull_solver.series.method import out_of_range
from demihull_solver.series.models import MONOHULL, Curve, Model, Series

# Of the logarithms of slenderness and B/T: how much each matters to resistance, and how far rounding may move it.
_IMPORTANCE = np.array([1.0, 0.15])
_SLACK = np.array([0.01, 0.02])


@dataclass(frozen=True, eq=False)
class _Member:
    """A model at the design's separation: one or two of its curves, with their shares."""

    model: Model
    curves: tuple[tuple[Curve, float], ...]

    @property
    def ends(self) -> tuple[float, float]:
        return max(curve.froude[0] for curve, _ in self.curves), min(curve.froude[-1] for curve, _ in self.curves)


class Interpolation:
    """A series at one design. Making one raises InvalidInputError if the models do not surround the design."""

    def __init__(self, series: Series, slenderness: float, beam_draught_ratio: float, separation_ratio: float) -> None:
        self._place = np.log([slenderness, beam_draught_ratio])
        shares = self._shares(series.models)
        if shares is None:
            raise out_of_range(
                f"{series.title} covers {_region(series.models)}. This design has slenderness {slenderness:.3g} and "
                f"B/T {beam_draught_ratio:.3g}.",
                "design.slenderness",
            )
        self.area_ratio = float(np.exp(shares @ np.log([model.area_ratio for model in series.models])))
        """One hull's wetted area over the length squared."""

        self._members = [member for model in series.models if (member := _member(model, separation_ratio))]
        self._known_shares: dict[tuple[bool, ...], Floats | None] = {}
        self.lowest, self.highest = self._longest_run()
        """The Froude numbers covered."""
        if not self.lowest < self.highest:
            tested = sorted({each for model in series.models for each in model.curves} - {MONOHULL})
            span = f"S/L from {tested[0]:g} to {tested[-1]:g}" if tested else "no catamaran"
            asked = f"S/L {separation_ratio:.3g}" if separation_ratio else "a monohull"
            raise out_of_range(
                f"{series.title} covers {span}, and the models around this design were not tested as {asked}."
                if not tested or tested[0] <= separation_ratio <= tested[-1] or not separation_ratio
                else f"{series.title} covers {span}, between centrelines, and this design has {asked}.",
                "design.separation_m",
            )

    def __call__(self, froude: Floats) -> tuple[Floats, Floats]:
        """C_R and 1 + βk at Froude numbers from `lowest` to `highest`."""
        logarithms = np.zeros((len(self._members), len(froude)))
        factors = np.zeros(len(self._members))
        for index, member in enumerate(self._members):
            for curve, share in member.curves:
                logarithms[index] += share * np.log(interpolated(curve.froude, curve.residuary, froude))
                factors[index] += share * curve.form_factor
        shares = np.array([self._shares_at(number) for number in froude])
        return np.exp((shares * logarithms.T).sum(axis=1)), shares @ factors

    def _longest_run(self) -> tuple[float, float]:
        ends = sorted({end for member in self._members for end in member.ends})
        spans = list(pairwise(ends))
        grouped = groupby(spans, lambda span: self._shares_at(sum(span) / 2) is not None)
        runs = [list(run) for covered, run in grouped if covered]
        return max(((run[0][0], run[-1][1]) for run in runs), key=lambda run: run[1] - run[0], default=(0.0, 0.0))

    def _shares_at(self, froude: float) -> Floats | None:
        """Only the models that were run at this speed have a share."""
        ran = tuple(low - 1e-9 <= froude <= high + 1e-9 for low, high in (member.ends for member in self._members))
        if ran not in self._known_shares:
            found = self._shares([member.model for member, did in zip(self._members, ran, strict=True) if did])
            shares = np.zeros(len(ran))
            if found is not None:
                shares[np.array(ran)] = found
            self._known_shares[ran] = None if found is None else shares
        return self._known_shares[ran]

    def _shares(self, models: Sequence[Model]) -> Floats | None:
        """The design's barycentric coordinates in the Delaunay triangle around it.

        Found as the mix of models that makes the design and lies nearest to it, which holds as well for one model,
        or for several in a line.
        """
        if not models:
            return None
        offsets = np.log([(model.slenderness, model.beam_draught_ratio) for model in models]) - self._place
        slack = np.hstack([np.eye(2), -np.eye(2)])
        solution = linprog(
            np.concatenate([((offsets * _IMPORTANCE) ** 2).sum(axis=1), 100 * _IMPORTANCE, 100 * _IMPORTANCE]),
            A_eq=np.block([[offsets.T, slack], [np.ones(len(models)), np.zeros(4)]]),
            b_eq=[0, 0, 1],
            bounds=[(0, 1)] * len(models) + [(0, most) for most in (*_SLACK, *_SLACK)],
        )
        return None if solution.x is None else np.asarray(solution.x[: len(models)])


def _member(model: Model, separation: float) -> _Member | None:
    for tested, curve in model.curves.items():
        if abs(tested - separation) <= ROUNDING * separation:
            return _Member(model, ((curve, 1.0),))
    narrower = [tested for tested in model.curves if MONOHULL < tested < separation]
    wider = [tested for tested in model.curves if tested > separation]
    if not narrower or not wider:
        return None
    low, high = max(narrower), min(wider)
    share = (separation - low) / (high - low)
    return _Member(model, ((model.curves[low], 1 - share), (model.curves[high], share)))


def _region(models: Sequence[Model]) -> str:
    """Such as "slenderness 7.4 to 9.5 at B/T 1.5"."""
    rows = []
    for ratio in sorted({model.beam_draught_ratio for model in models}):
        values = [model.slenderness for model in models if model.beam_draught_ratio == ratio]
        span = f"{min(values):g}" + (f" to {max(values):g}" if max(values) > min(values) else "")
        rows.append(f"{span} at B/T {ratio:g}")
    return f"slenderness L/∇^⅓ {'; '.join(rows)}" + ("; and what lies between these" if len(rows) > 1 else "")
