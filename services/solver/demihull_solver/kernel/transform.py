"""A hull's amplitude H, in two steps: down each station once for all speeds, then along the hull for each wave.

The integral down a station depends on the wavenumber k alone. It is kept as a quartic in k over each octave.
"""

import math
from typing import NamedTuple

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.dispersion import DEEP_KH
from demihull_solver.kernel.compiling import inlined, kernel
from demihull_solver.kernel.elementary import cos_sin, decay
from demihull_solver.kernel.lanes import WIDTH, Lanes, if_less, load, splat, store

TERMS = 5
_CHEBYSHEV_POINTS = -np.cos((np.arange(TERMS) + 0.5) * np.pi / TERMS)
# [point, power], with a power in each lane.
_VALUES_TO_POWERS = np.zeros((TERMS, WIDTH))
_VALUES_TO_POWERS[:, :TERMS] = np.linalg.inv(np.vander(_CHEBYSHEV_POINTS)).T
# Layers are left out where a wave has fallen by exp(−this).
_UNFELT = 100.0
# Stations that are summed side by side, and the doubles that a layer's weights take.
_GROUP, _WEIGHTS = 4, 4 * WIDTH

# Columns of `Tables.frames`.
AFT_END, SPACING, PANELS, CLOSURE_SPREAD, CLOSURE_AHEAD = range(5)


class Octaves(NamedTuple):
    """Octave 0 holds the wavenumbers from 0 to `first_edge`, and the last one all that lie past the others."""

    first_edge: float
    count: int  # type: ignore[assignment]
    flattening: float
    """The tables hold the integrals times (k + flattening), which is nearly constant."""


class Tables(NamedTuple):
    """The tables of a craft's different shapes."""

    octaves: Octaves
    frames: Floats
    """[shape, column]: the first station, the spacing, the panels of two spacings, the closure's spread and place."""
    fine: Floats
    """[shape, octave, row, power]. Rows: the stern, the bow, then each panel's rise and bend. Each is WIDTH long."""
    coarse: Floats
    """The same from every second station and waterline, for the error estimate."""


def scratch_size(octaves: Octaves, stations: int, waterlines: int) -> int:
    return (stations + 2) * (octaves.count * TERMS + WIDTH) + _WEIGHTS * waterlines + 2 * WIDTH * _GROUP


@kernel
def tabulate(
    stride: int,
    octaves: Octaves,
    depth: float,
    z: Floats,
    beam: Floats,
    waterline: Floats,
    stern_closure: float,
    stern_source: tuple[float, float],
    blur: Floats,
    table: Floats,
    scratch: Floats,
) -> None:
    """Fills one shape's table from every `stride`-th station and waterline. See `scratch_size`."""
    bow = len(waterline) - 1
    stations = bow // stride + 1
    used = octaves.count * TERMS
    pitch = used + WIDTH
    sums, weights = scratch[: 2 * WIDTH * _GROUP], scratch[2 * WIDTH * _GROUP :]
    wavenumbers, integrals = weights[_WEIGHTS * len(z) :], weights[_WEIGHTS * len(z) + pitch :]
    for index in range(pitch):
        octave, point = divmod(index, TERMS)
        upper = octaves.first_edge * 2.0**octave
        lower = upper / 2 if octave else 0.0
        wavenumbers[index] = lower + (upper - lower) * (_CHEBYSHEV_POINTS[point] + 1) / 2

    for start in range(0, used, WIDTH):
        k = load(wavenumbers, start)
        felt_depth = depth if wavenumbers[start] * depth < 2 * DEEP_KH else math.inf
        _weigh_layers(stride, k, z, weights)
        echo = decay(k * (2 * felt_depth))[0] if felt_depth < math.inf else splat(0.0)
        k_tanh_kh, flattened = k * (1.0 - echo) / (1.0 + echo), (k + octaves.flattening) / (1.0 + echo)
        first = last = 0
        for station in range(stations):
            row, place = station * stride, station % _GROUP
            if place == 0:
                group = row, min(row + stride, bow), min(row + 2 * stride, bow), min(row + 3 * stride, bow)
                lowest = min(waterline[group[0]], waterline[group[1]], waterline[group[2]], waterline[group[3]])
                first = _last_under(stride, z, lowest - _UNFELT / wavenumbers[start], first)
                last = _last_under(stride, z, lowest, last)
                _sum_group(stride, felt_depth, beam, group, first, last, weights, sums)
            begun = load(sums, WIDTH * place), load(sums, WIDTH * (_GROUP + place))
            integral = _down_station(stride, k, felt_depth, z, beam[row], waterline[row], weights, last, begun)
            store(integrals, station * pitch + start, integral * flattened / (k_tanh_kh * blur[row] + 1.0))
        source = _at_depth(k, felt_depth, stern_source[1]) * stern_source[0]
        store(integrals, stations * pitch + start, source * flattened / (k_tanh_kh * blur[0] + 1.0))

    for octave in range(octaves.count):
        rows, at = table[octave], octave * TERMS
        aft = _quartic(integrals, at)
        store(rows, 0, stern_closure * aft + _quartic(integrals, stations * pitch + at))
        for station in range(2, stations, 2):
            middle, fore = _quartic(integrals, (station - 1) * pitch + at), _quartic(integrals, station * pitch + at)
            store(rows, WIDTH * station, fore - aft)
            store(rows, WIDTH * (station + 1), 2.0 * (fore - 2.0 * middle + aft))
            aft = fore
        store(rows, WIDTH, 0.0 - aft)


@inlined
def _quartic(values: Floats, start: int) -> Lanes:
    """The coefficients of the one through an octave's values."""
    coefficients = splat(0.0)
    for point in range(TERMS):
        coefficients += load(_VALUES_TO_POWERS, WIDTH * point) * values[start + point]
    return coefficients


@inlined
def _layer(k: Lanes, thickness: float) -> tuple[Lanes, Lanes, Lanes]:
    """exp(−kz) across a layer, and the exact weights of the beams at its near and far faces."""
    s = k * thickness
    across, near = decay(s)
    return across, near * thickness, (1.0 - (s + 1.0) * near) * thickness


@inlined
def _weigh_layers(stride: int, k: Lanes, z: Floats, weights: Floats) -> None:
    """At each waterline: the weights of the layer above it, and how far a wave has decayed from the keel up to it."""
    reach = splat(1.0)
    for lower in range(0, len(z) - 1, stride):
        across, near, far = _layer(k, z[min(lower + stride, len(z) - 1)] - z[lower])
        for index, weight in enumerate((reach, across, near, far)):
            store(weights, _WEIGHTS * lower + WIDTH * index, weight)
        # Subnormal numbers are slow.
        reach = if_less(reach * across, 1e-100, 0.0, reach * across)
    store(weights, _WEIGHTS * (len(z) - 1), reach)


@inlined
def _add_layer(
    sums: tuple[Lanes, Lanes], depth: float, weights: Floats, lower: int, below: float, above: float
) -> tuple[Lanes, Lanes]:
    """To the direct and the reflected wave's integrals."""
    at, (direct, reflected) = _WEIGHTS * lower, sums
    across, near, far = load(weights, at + WIDTH), load(weights, at + 2 * WIDTH), load(weights, at + 3 * WIDTH)
    direct = direct * across + (near * above + far * below)
    if depth < math.inf:
        reflected += load(weights, at) * (near * below + far * above)
    return direct, reflected


@inlined
def _sum_group(
    stride: int, depth: float, beam: Floats, rows: tuple[int, ...], first: int, last: int, weights: Floats, out: Floats
) -> None:
    """The layers between two waterlines, for four stations at once, so that no sum waits for its own last step."""
    a = b = c = d = splat(0.0), splat(0.0)
    for lower in range(first, last, stride):
        # An unsigned index is not tested for counting from the end.
        i, j = np.uint64(lower), np.uint64(min(lower + stride, last))
        a = _add_layer(a, depth, weights, lower, beam[rows[0], i], beam[rows[0], j])
        b = _add_layer(b, depth, weights, lower, beam[rows[1], i], beam[rows[1], j])
        c = _add_layer(c, depth, weights, lower, beam[rows[2], i], beam[rows[2], j])
        d = _add_layer(d, depth, weights, lower, beam[rows[3], i], beam[rows[3], j])
    for place, (direct, reflected) in enumerate((a, b, c, d)):
        store(out, WIDTH * place, direct)
        store(out, WIDTH * (_GROUP + place), reflected)


@inlined
def _last_under(stride: int, z: Floats, waterline: float, guess: int) -> int:
    """The top of the last whole layer under water, or 0."""
    lower = guess
    while lower > 0 and z[lower] > waterline:
        lower = (lower - 1) // stride * stride
    while lower < len(z) - 1 and z[min(lower + stride, len(z) - 1)] <= waterline:
        lower = min(lower + stride, len(z) - 1)
    return lower


@inlined
def _down_station(
    stride: int,
    k: Lanes,
    depth: float,
    z: Floats,
    beam: Floats,
    waterline: float,
    weights: Floats,
    lower: int,
    sums: tuple[Lanes, Lanes],
) -> Lanes:
    """∫ b 2 cosh k(z+h) exp(−kh) dz, as a wave decaying from the surface plus its reflection in the bottom.

    `sums` has the two as far up as the waterline `lower`.
    """
    upper = min(lower + stride, len(z) - 1)
    while lower < upper and z[upper] <= waterline:
        sums = _add_layer(sums, depth, weights, lower, beam[lower], beam[upper])
        lower, upper = upper, min(upper + stride, len(z) - 1)
    # The surface cuts one more layer. Past the top of the grid the sides are vertical.
    below = above = beam[lower]
    thickness = max(waterline - z[lower], 0.0)
    if lower < upper:
        above += (beam[upper] - below) * thickness / (z[upper] - z[lower])
    across, near, far = _layer(k, thickness)
    direct: Lanes = sums[0] * across + (near * above + far * below)
    if depth == math.inf:
        return direct
    reflected: Lanes = sums[1] + load(weights, _WEIGHTS * lower) * (near * below + far * above)
    return direct + reflected * decay(k * max(0.0, 2 * depth - (waterline - z[0])))[0]


@inlined
def _at_depth(k: Lanes, depth: float, below_surface: float) -> Lanes:
    """2 cosh k(z+h) exp(−kh)"""
    direct = decay(k * below_surface)[0]
    return direct if depth == math.inf else direct + decay(k * max(0.0, 2 * depth - below_surface))[0]


@inlined
def place_in_octave(octaves: Octaves, octave: int, k: Lanes) -> Lanes:
    """Where k lies in its octave, from −1 to 1."""
    upper = math.ldexp(octaves.first_edge, octave)
    place = k * (4 / upper) - 3.0 if octave else k * (2 / upper) - 1.0
    return if_less(place, 1.0, place, 1.0)


@inlined
def _entry(rows: Floats, row: int, place: Lanes) -> Lanes:
    quadratic: Lanes = (place * rows[row, 0] + rows[row, 1]) * place + rows[row, 2]
    quartic: Lanes = (quadratic * place + rows[row, 3]) * place + rows[row, 4]
    return quartic


@inlined
def _along_hull(
    rows: Floats, panels: int, place: Lanes, step: Lanes, cosine: Lanes, sine: Lanes
) -> tuple[Lanes, Lanes]:
    """The exact integral over parabolic panels. `step` is kx times the spacing, with its cosine and sine."""
    cosine2, sine2 = 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine
    twice_cosine2 = 2.0 * cosine2
    # Goertzel's recurrence sums a Fourier series with one real multiplication a term.
    rise = last_rise = bend = last_bend = splat(0.0)
    for row in range(2 * panels, 0, -2):
        rise, last_rise = twice_cosine2 * rise + (_entry(rows, row, place) - last_rise), rise
        bend, last_bend = twice_cosine2 * bend + (_entry(rows, row + 1, place) - last_bend), bend
    # Filon's weights are the spherical Bessel functions j0 and j1.
    inverse = 1.0 / step
    j0 = sine * inverse
    j1 = if_less(step, 0.01, step * (1 / 3 - step * step * (1 / 30)), (j0 - cosine) * inverse)
    real = j0 * (rise - cosine2 * last_rise) - j1 * sine2 * last_bend
    imaginary = j0 * sine2 * last_rise + j1 * (bend - cosine2 * last_bend)
    return real * cosine - imaginary * sine, real * sine + imaginary * cosine


@inlined
def amplitude(tables: Tables, shape: int, octave: int, k: Lanes, kx: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """H about the first station, real and imaginary parts, from the fine table and then from the coarse one."""
    place = place_in_octave(tables.octaves, octave, k)
    scale = 1.0 / (k + tables.octaves.flattening)
    panels = int(tables.frames[shape, PANELS])
    step = kx * tables.frames[shape, SPACING]
    cosine, sine = cos_sin(step)
    fine, coarse = tables.fine[shape, octave], tables.coarse[shape, octave]
    real, imaginary = _along_hull(fine, panels, place, step, cosine, sine)
    coarse_real, coarse_imaginary = _along_hull(
        coarse, panels // 2, place, 2.0 * step, 1.0 - 2.0 * sine * sine, 2.0 * sine * cosine
    )
    bow_cosine, bow_sine = cos_sin(step * (2.0 * panels))
    bow, coarse_bow = _entry(fine, 1, place), _entry(coarse, 1, place)
    spread = kx * tables.frames[shape, CLOSURE_SPREAD]
    closing = 1.0 / (spread * spread + 1.0)
    stern, coarse_stern = _entry(fine, 0, place) * closing, _entry(coarse, 0, place) * closing
    if tables.frames[shape, CLOSURE_AHEAD] != 0.0:
        stern_cosine, stern_sine = cos_sin(kx * tables.frames[shape, CLOSURE_AHEAD])
        imaginary, coarse_imaginary = imaginary + stern * stern_sine, coarse_imaginary + coarse_stern * stern_sine
        stern, coarse_stern = stern * stern_cosine, coarse_stern * stern_cosine
    return (
        (real + stern + bow * bow_cosine) * scale,
        (imaginary + bow * bow_sine) * scale,
        (coarse_real + coarse_stern + coarse_bow * bow_cosine) * scale,
        (coarse_imaginary + coarse_bow * bow_sine) * scale,
    )


@kernel
def amplitudes(tables: Tables, shape: int, k: Floats, kx: Floats, out: Floats) -> None:
    """H of any waves, into out[real or imaginary, wave]. All three have WIDTH spare places at their ends."""
    start, count = 0, len(k) - WIDTH
    while start < count:
        octave = min(max(math.frexp(k[start] / tables.octaves.first_edge)[1], 0), tables.octaves.count - 1)
        real, imaginary, _, _ = amplitude(tables, shape, octave, load(k, start), load(kx, start))
        store(out, start, real)
        store(out, len(k) + start, imaginary)
        # The lanes count as far as the first wave of another octave.
        edge, end = math.ldexp(tables.octaves.first_edge, octave), start + WIDTH
        low, high = edge / 2 if octave else 0.0, edge if octave < tables.octaves.count - 1 else math.inf
        start += 1
        while start < end and low <= k[start] < high:
            start += 1
