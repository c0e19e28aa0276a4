"""Thin-ship wave resistance of any hulls in any water. See docs/theory/thin-ship.md, "wave resistance"."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import DEEP_KH, SteadyWaves, base_wavenumber
from demihull_solver.caching import cached_in_scope
from demihull_solver.kernel import energy, sweep, transform
from demihull_solver.kernel.compiling import plain
from demihull_solver.kernel.complexes import aligned
from demihull_solver.kernel.lanes import WIDTH
from demihull_solver.threads import share_out
from demihull_solver.waves.phases import phasors

_SPEEDS_A_PIECE = 128


@dataclass(frozen=True, eq=False)
class SourceSheet:
    """A hull at one attitude, as sources on its centreplane. Hulls that share one share its transform."""

    x: Floats
    """Evenly spaced stations [m] from aft to fore, 4n + 1 of them."""
    z: Floats
    """Rising heights [m]. Past the last the sides are vertical."""
    beam: Floats
    """[station, height]: full beam [m], parabolic over each pair of spacings in x and linear in z."""
    waterline: Floats
    """The height [m] at which still water cuts each station."""
    stern_closure: float = 0.0
    """The share of the first station's section that a single source closes. The bow is always closed."""
    closure_spread: float = 0.0
    """That source falls off along x, both ways, as exp(−distance / this length [m])."""
    closure_ahead: float = 0.0
    """Its middle lies this far [m] ahead of the first station, and so does `stern_source`."""
    stern_source: tuple[float, float] = (0.0, 0.0)
    """A point source at the first station: the area [m²] that it closes, and its depth [m]."""
    blur: Floats | float = 0.0
    """A length [m] at each station that weakens short waves: its amplitude is divided by 1 + blur × k tanh kh."""

    def __post_init__(self) -> None:
        # The kernel checks no bounds.
        stations = len(self.x)
        fits = self.beam.shape == (stations, len(self.z)) and self.waterline.shape == (stations,)
        if stations < 5 or stations % 4 != 1 or len(self.z) < 2 or not fits:
            raise ValueError(f"A sheet needs 4n + 1 stations and tables to match, not {self.beam.shape}.")


@dataclass(frozen=True)
class PlacedSheet:
    """A sheet whose origin lies at x, y [m]."""

    sheet: SourceSheet
    x: float = 0.0
    y: float = 0.0


@dataclass(frozen=True)
class Waterway:
    """Depth and width [m]. Infinity means deep, or open."""

    depth: float = math.inf
    width: float = math.inf


@dataclass(frozen=True, eq=False)
class WaveResistance:
    """Forces [N] at each speed."""

    together: Floats
    alone: Floats
    """The sum over the hulls, each by itself in the same water and on a channel's centreline."""
    error: Floats
    """An estimate of the numerical error in `together`."""


def wave_resistance(
    hulls: Sequence[PlacedSheet],
    speeds: Floats,
    waterway: Waterway,
    density: float,
    *,
    threads: int = 1,
    checkpoint: Callable[[], None] = lambda: None,
) -> WaveResistance:
    """At speeds [m/s], in water of this density [kg/m³]. `checkpoint` is called now and then, and may raise to stop."""
    depth = _felt_depth(waterway.depth, float(speeds.max()))
    k0 = base_wavenumber(speeds, depth)
    sheets = list(dict.fromkeys(hull.sheet for hull in hulls))
    draughts = [_draught(sheet) for sheet in sheets]
    tables = _shared_tables(tuple(sheets), depth)
    layout = _layout(hulls, sheets, min(draughts), waterway.width)
    sizes = energy.scratch_sizes(tables, layout)
    out = np.empty((3, len(k0)))
    pieces = threads * math.ceil(len(k0) / (_SPEEDS_A_PIECE * threads))

    def solve(piece: int) -> None:
        checkpoint()
        # Slow speeds cost the most, so each piece takes speeds from all along the list.
        sweep.sweep(tables, layout, energy.Scratch(*map(np.empty, sizes)), depth, k0, piece, pieces, out)

    share_out(solve, pieces, threads)
    out *= density * GRAVITY
    return WaveResistance(out[sweep.TOGETHER], out[sweep.ALONE], out[sweep.ERROR])


class HullAmplitudes:
    """Gives each hull's H exp(i kx x) [m²] for any waves at speeds up to `top_speed` [m/s]."""

    def __init__(self, hulls: Sequence[PlacedSheet], water_depth: float, top_speed: float) -> None:
        self._hulls = hulls
        self._sheets = list(dict.fromkeys(hull.sheet for hull in hulls))
        draughts = [_draught(sheet) for sheet in self._sheets]
        self._tables = _tabulate(self._sheets, draughts, _felt_depth(water_depth, top_speed), coarse_too=False)

    def __call__(self, waves: SteadyWaves) -> Complexes:
        """[hull, wave]"""
        kx = waves.longitudinal_wavenumber
        of_sheet = {sheet: self._of_sheet(sheet, waves) for sheet in self._sheets}
        return np.array([of_sheet[hull.sheet] * phasors(kx * (hull.x + hull.sheet.x[0])) for hull in self._hulls])

    def of_hull(self, index: int, waves: SteadyWaves) -> Complexes:
        hull = self._hulls[index]
        return self._of_sheet(hull.sheet, waves) * phasors(waves.longitudinal_wavenumber * (hull.x + hull.sheet.x[0]))

    def _of_sheet(self, sheet: SourceSheet, waves: SteadyWaves) -> Complexes:
        k, kx = (np.concatenate([each, np.ones(WIDTH)]) for each in (waves.wavenumber, waves.longitudinal_wavenumber))
        parts, out = np.empty((2, len(k))), np.empty(len(k) - WIDTH, dtype=np.complex128)
        transform.amplitudes(self._tables, self._sheets.index(sheet), k, kx, parts)
        out.real, out.imag = parts[:, :-WIDTH]
        return out


def _felt_depth(depth: float, top_speed: float) -> float:
    return float(depth) if GRAVITY * depth < DEEP_KH * top_speed**2 else math.inf


def _draught(sheet: SourceSheet) -> float:
    draught = float(sheet.waterline.max() - sheet.z[0])
    if not 0 < draught < math.inf:
        raise ValueError("The sheet is not in the water.")
    return draught


@cached_in_scope
def _shared_tables(sheets: tuple[SourceSheet, ...], depth: float) -> transform.Tables:
    return _tabulate(list(sheets), [_draught(sheet) for sheet in sheets], depth)


def _tabulate(
    sheets: list[SourceSheet], draughts: list[float], depth: float, *, coarse_too: bool = True
) -> transform.Tables:
    # The edges are tied to the hulls alone, so that no speed's result depends on the others in the list.
    first_edge = 0.25 / max(draughts)
    if depth < math.inf:
        first_edge /= 2 ** max(0, math.ceil(math.log2(depth / max(draughts)) - 1e-9))
    # Past kT = 10⁴ a wave feels the waterline alone.
    count = 1 + math.ceil(math.log2(1e4 / min(draughts) / first_edge))
    octaves = transform.Octaves(first_edge, count, 1 / max(draughts))

    most = max(len(sheet.x) for sheet in sheets)
    frames = [
        (s.x[0], (s.x[-1] - s.x[0]) / (len(s.x) - 1), len(s.x) // 2, s.closure_spread, s.closure_ahead) for s in sheets
    ]
    tables = transform.Tables(
        octaves,
        np.array(frames, dtype=np.float64),
        np.empty((len(sheets), count, most + 1, WIDTH)),
        np.empty((len(sheets), count, most // 2 + 2, WIDTH)),
    )
    for sheet, fine, coarse in zip(sheets, tables.fine, tables.coarse, strict=True):
        z, beam, waterline = (plain(array) for array in (sheet.z, sheet.beam, sheet.waterline))
        scratch = aligned(transform.scratch_size(octaves, *beam.shape))
        closure, blur = float(sheet.stern_closure), np.zeros(len(waterline)) + sheet.blur
        source = float(sheet.stern_source[0]), float(sheet.stern_source[1])
        for stride, table in enumerate([fine, coarse] if coarse_too else [fine], 1):
            transform.tabulate(stride, octaves, depth, z, beam, waterline, closure, source, blur, table, scratch)
    return tables


def _layout(hulls: Sequence[PlacedSheet], sheets: list[SourceSheet], shallowest: float, width: float) -> energy.Layout:
    aft = [hull.x + float(hull.sheet.x[0]) for hull in hulls]
    fore = [hull.x + float(hull.sheet.x[-1]) for hull in hulls]
    pairs = [
        (i, j, abs(hulls[i].y - hulls[j].y), max(fore[i] - aft[j], fore[j] - aft[i]))
        for i, j in combinations(range(len(hulls)), 2)
    ]
    places = [(sheets.index(hull.sheet), x - aft[0], hull.y) for hull, x in zip(hulls, aft, strict=True)]
    return energy.Layout(
        hulls=np.array(places, dtype=np.float64),
        pairs=np.array(pairs, dtype=np.float64).reshape(-1, 4),
        span=max(fore) - min(aft),
        width=float(width),
        wall_gap=float(width - 2 * max(abs(hull.y) for hull in hulls)),
        shortest=min(bow - stern for stern, bow in zip(aft, fore, strict=True)),
        shallowest=shallowest,
    )
