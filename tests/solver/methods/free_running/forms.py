"""Hulls for the solver straight from a formula, and constants that switch the calibration off."""

from dataclasses import replace

import numpy as np

from demihull.hull_grid import HullGrid
from demihull.hydro.water import WaterProperties
from demihull_solver.methods.free_running.constants import fitted_constants
from demihull_solver.methods.problem import Hull, PlacedHull, Problem

DENSITY = 1000.0
WATER = WaterProperties(DENSITY, 1.141e-6)
PLAIN = replace(fitted_constants(), pressure_blur=0.0, wave_blur=0.0, flatness_loss=0.0)


def hull_of(form, stations=161, waterlines=41):
    """`form` has a length, beam and draught, and `beam_at`. Its sides are vertical above water."""
    x = np.linspace(-form.length / 2, form.length / 2, stations)
    z = np.r_[np.linspace(-form.draught, 0, waterlines), form.draught, 2 * form.draught]
    beam = form.beam_at(x[:, None], z)
    widths = np.gradient(x) * np.r_[0.5, np.ones(stations - 2), 0.5]
    girths = np.hypot(2 * np.diff(z), np.diff(beam))
    areas = np.pad((girths * widths[:, None]).cumsum(axis=1), ((0, 0), (1, 0)))
    sections = np.trapezoid(beam[:, :waterlines], z[:waterlines])
    volume, has_transom = sections @ widths, sections[0] > 1e-9 * sections.max()
    return Hull(
        label="form",
        grid=HullGrid(x, z, beam, areas, x[0] if has_transom else None),
        length=form.length,
        beam=beam.max(),
        draught=form.draught,
        volume=volume,
        wetted_area=areas[:, waterlines - 1].sum(),
        lcb=sections * x @ widths / volume,
        transom_area=sections[0] * has_transom,
    )


def problem_of(hull, speeds, separation=0.0, **options):
    sides = (0.5, -0.5) if separation else (0.0,)
    hulls = tuple(PlacedHull(hull, y=side * separation) for side in sides)
    return Problem(hulls, np.atleast_1d(np.asarray(speeds, dtype=float)), **{"water": WATER} | options)
