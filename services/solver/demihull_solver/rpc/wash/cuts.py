"""PredictWash."""

from contextlib import suppress

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.wash_measures import decay_exponent, energy_per_crest_length, nondimensional_height
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import wash_pb2
from demihull.wording import named
from demihull_solver.rpc.wash.source import WashSource, axis_of, refuse_count
from demihull_solver.wash import cautions, places
from demihull_solver.wash.records import Summary, record_along, transverse_cut, whole_record
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Checkpoint, Wake

MOST_LINES = 2000
# Each takes 16 bytes of a message of 64 MiB.
MOST_SAMPLES = 3_000_000


def predict_wash(request: wash_pb2.PredictWashRequest, craft: WashSource, checkpoint: Checkpoint) -> wash_pb2.Wash:
    return _Survey(request, craft, checkpoint).answer()


class _Survey:
    def __init__(self, request: wash_pb2.PredictWashRequest, craft: WashSource, checkpoint: Checkpoint) -> None:
        self._request, self._craft, self._checkpoint = request, craft, checkpoint
        self._shore = request.shore_distance_m or None
        self._x, self._times, self._y = (
            axis_of(axis) if axis.count else None for axis in (request.x_m, request.time_s, request.y_m)
        )
        self._cut_ys = list(request.cut_y_m)
        if not (request.cut_y_m or request.probe_y_m or request.transverse_cut_x_m):
            self._cut_ys = places.default_cuts(craft.problem, self._shore)
        self._refuse()
        self._wash = wash_pb2.Wash(basis=craft.basis())
        self._records: list[Summary] = []
        self._stretches: list[tuple[Summary, Summary]] = []
        self._asked = self._masked = self._samples = 0

    def answer(self) -> wash_pb2.Wash:
        for index, speed in enumerate(self._craft.problem.speeds.tolist()):
            self._checkpoint()
            self._at_speed(self._craft.wake(speed), index)
        notices = [
            *self._craft.cautions(),
            *cautions.of_masking(self._masked, self._asked),
            *cautions.of_records(self._records),
            *cautions.of_stretches(self._stretches),
        ]
        self._wash.warnings.extend(notice_messages(notices))
        return self._wash

    def _refuse(self) -> None:
        request, problem, speeds = self._request, self._craft.problem, self._craft.problem.speeds
        if self._shore:
            places.refuse_shore(problem, self._shore, "The shore", "shore_distance_m")
        places.refuse_y(problem, self._cut_ys, self._shore, "A cut", "cut_y_m")
        places.refuse_y(problem, request.probe_y_m, self._shore, "A probe", "probe_y_m")
        places.refuse_far(problem, request.transverse_cut_x_m, "A transverse cut at x", "transverse_cut_x_m")
        if x := self._x:
            places.refuse_far(problem, (x.first, x.last), "A point at x", "x_m")
        if y := self._y:
            places.refuse_y(problem, (y.first, y.last), self._shore, "A point", "y_m")
            places.refuse_grid(1, y.count)
        if times := self._times:
            ends = -speeds.max() * np.array([times.first, times.last])
            places.refuse_far(problem, ends.tolist(), "The record's end at x", "time_s")
        lines = {"x_m": self._cut_ys, "time_s": request.probe_y_m, "y_m": request.transverse_cut_x_m}
        for field, each in lines.items():
            if getattr(request, field).count and not each:
                raise InvalidInputError(
                    f"{named(field)} is given, but no cut or probe that uses it. Give one.", field=field
                )
        count = len(speeds) * sum(map(len, lines.values()))
        refuse_count(count, MOST_LINES, "cuts and probes over all its speeds", "Give fewer, or fewer speeds.")
        self._craft.refuse_work(len(speeds), "Give fewer speeds.")
        if not request.measures_only:
            _refuse_samples(len(speeds) * sum(getattr(request, f).count * len(each) for f, each in lines.items()))

    def _at_speed(self, wake: Wake, index: int) -> None:
        request, point = self._request, self._craft.point(wake, index)
        known = len(self._records)
        for y in self._cut_ys:
            cut = self._wash.cuts.add(froude=point.froude)
            x, elevation = self._measure(cut, wake, y, self._x)
            cut.x_m.extend(_tidy(x))
            cut.elevation_m.extend(elevation.tolist())
        for y in request.probe_y_m:
            probe, times = self._wash.probes.add(froude=point.froude), self._times
            passing = times and Axis(-times.last * wake.speed, times.step * wake.speed, times.count)
            x, elevation = self._measure(probe, wake, y, passing)
            probe.time_s.extend(_tidy(-x[::-1] / wake.speed))
            probe.elevation_m.extend(elevation[::-1].tolist())
        for station in request.transverse_cut_x_m:
            across = self._y or places.default_y(wake, station, self._shore)
            ys, elevation = transverse_cut(wake, station, across, self._checkpoint)
            self._count(across.count, len(ys), len(ys))
            self._wash.transverse_cuts.add(
                x_m=station, y_m=_tidy(ys), elevation_m=elevation.tolist(), speed_m_s=wake.speed, froude=point.froude
            )
        records = self._records[known:]
        exponent = decay_exponent([each.y for each in records], [each.height for each in records])
        if exponent is not None and not wake.in_channel:
            point.decay_exponent = exponent
        self._wash.points.append(point)

    def _measure(self, cut: wash_pb2.WashCut, wake: Wake, y: float, x: Axis | None) -> tuple[Floats, Floats]:
        """Fills in the measures, and gives the samples that are to be sent."""
        record = record_along(wake, y, x, self._checkpoint) if x else whole_record(wake, y, self._checkpoint)
        if x and not wake.in_channel:
            # The whole record serves only a warning, and may be past a limit that the stretch is not.
            with suppress(InvalidInputError):
                self._stretches.append((record.summary, whole_record(wake, y, self._checkpoint).summary))
        cut.y_m, cut.speed_m_s = y, wake.speed
        if measures := record.measures:
            problem = self._craft.problem
            beam = max(placed.hull.beam for placed in problem.hulls)
            cut.max_height_m, cut.period_s = record.height, record.period
            cut.leading_height_m, cut.leading_period_s = measures.leading.height, measures.leading.period
            cut.highest_crest_m, cut.deepest_trough_m = measures.highest_crest, measures.deepest_trough
            cut.energy_j_m = energy_per_crest_length(
                record.height, record.period, problem.water.density, wake.waterway.depth
            )
            cut.nondimensional_height = nondimensional_height(record.height, y, problem.length, beam)
            for wave in () if self._request.measures_only else measures.waves:
                cut.waves.add(start_s=wave.start, height_m=wave.height, period_s=wave.period)
        held = len(record.x[:: record.stride])
        sent = slice(None, 0 if self._request.measures_only else None, record.stride)
        self._count(x.count if x else held, held, 0 if self._request.measures_only else held)
        self._records.append(record.summary)
        return record.x[sent], record.elevation[sent]

    def _count(self, asked: int, held: int, sent: int) -> None:
        self._asked += asked
        self._masked += asked - held
        self._samples += sent
        _refuse_samples(self._samples)


def _refuse_samples(count: int) -> None:
    refuse_count(count, MOST_SAMPLES, "samples or more", "Give fewer speeds or cuts, or a range with a longer step.")


def _tidy(values: Floats) -> list[float]:
    """Gives −29.9 where the sum gives −29.900000000000002."""
    decimals = 12 - int(np.log10(np.abs(values).max(initial=1.0)))
    return list((np.round(values, decimals) + 0.0).tolist())
