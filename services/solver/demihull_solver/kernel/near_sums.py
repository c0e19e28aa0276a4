"""The inner loops of the near field. Every table has kx along its last axis, in the pairs of `complexes.split`."""

from demihull.arrays import Floats, Integers
from demihull_solver.kernel.compiling import kernel
from demihull_solver.kernel.complexes import PAIR, get, inverse, plus, put, times
from demihull_solver.kernel.lanes import splat


@kernel
def power_sums(first: Floats, ratio: Floats, stiffness: Floats, nu: Floats, counts: Integers, out: Floats) -> None:
    """Sums first × ratioⁿ / (stiffness − ν) over ky into out[n]. Each ky has its own even count of terms."""
    pitch = len(nu)
    for kx in range(0, pitch, PAIR):
        for to in range(kx, out.size, pitch):
            put(out, to, (splat(0.0), splat(0.0)))
        nu_real, nu_imaginary = get(nu, kx)
        for ky in range(len(counts)):
            if counts[ky]:
                at = ky * pitch + kx
                (real, imaginary), step = get(stiffness, at), get(ratio, at)
                even = times(get(first, at), inverse(real - nu_real, imaginary - nu_imaginary))
                # Two terms at once, so that neither waits for the other.
                odd, step = times(even, step), times(step, step)
                for to in range(kx, counts[ky] * pitch, 2 * pitch):
                    put(out, to, plus(get(out, to), even))
                    put(out, to + pitch, plus(get(out, to + pitch), odd))
                    even, odd = times(even, step), times(odd, step)


@kernel
def blur(phases: Floats, stern: Floats, rate: Floats, beam: Floats, out: Floats) -> None:
    """Divides phases[0, station] by 1 + rate × beam[station], and phases[1, station] by the conjugate of that.

    `stern` stands in for phases[0, 0].
    """
    pitch, second = len(rate), len(rate) * len(beam)
    for station in range(len(beam)):
        for kx in range(0, pitch, PAIR):
            at, (real, imaginary) = station * pitch + kx, get(rate, kx)
            real, imaginary = inverse(1.0 + real * beam[station], imaginary * beam[station])
            put(out, at, times(get(phases, at) if station else get(stern, kx), (real, imaginary)))
            put(out, second + at, times(get(phases, second + at), (real, 0.0 - imaginary)))


@kernel
def add_influence(influence: Floats, transform: Floats, out: Floats) -> None:
    """Adds Σ (influence[|i − j|] + influence[layers + i + j]) × transform[j] to out[i]."""
    layers, pitch = transform.shape
    for kx in range(0, pitch, PAIR):
        for i in range(layers):
            total = get(out, i * pitch + kx)
            for j in range(layers):
                both = plus(get(influence, abs(i - j) * pitch + kx), get(influence, (layers + i + j) * pitch + kx))
                total = plus(total, times(both, get(transform, j * pitch + kx)))
            put(out, i * pitch + kx, total)
