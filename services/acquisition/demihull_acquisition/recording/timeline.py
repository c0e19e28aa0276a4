"""Writes down in a run what its sequencer has seen."""

import math

from demihull.v1.acquisition_pb2 import RakeTube, TankRun
from demihull_acquisition.recording.sequencer import Sequencer
from demihull_acquisition.rig.parts import Rig
from demihull_acquisition.runs import warn


def note_sequence(run: TankRun, sequencer: Sequencer, rig: Rig, *, ended: bool = False) -> bool:
    """Tells whether there was anything new."""
    trigger = sequencer.trigger
    assert trigger is not None
    has_stopped = bool(sequencer.stop_edge and not run.HasField("stop_trigger_s"))
    if sequencer.stop_edge and has_stopped:
        run.stop_trigger_s = sequencer.stop_edge.time - trigger
        if sequencer.switch_speed:
            run.switch_speed_m_s = sequencer.switch_speed
    # Past the stop switch the carriage may be braking.
    limit = sequencer.stop_edge.time if sequencer.stop_edge else sequencer.end
    steps = (
        [step for step in sequencer.rake.steps[len(run.rake_steps) :] if step.end <= limit] if sequencer.rake else []
    )
    for step in steps:
        tubes = [(channel.name, channel.keys.tubes[step.index]) for channel in rig.channels if channel.keys.tubes]
        run.rake_steps.add(
            step=step.index + 1,
            switch_s=step.switched - trigger,
            start_s=step.start - trigger,
            end_s=step.end - trigger,
            settled=step.settled,
            tubes=[
                RakeTube(channel=name, y_m=tube.y_m + run.conditions.rake_y_m, z_m=tube.z_m + run.conditions.rake_z_m)
                for name, tube in tubes
            ],
        )
    if ended:
        for notice in sequencer.closing_warnings():
            warn(run, notice.code, notice.template)
        _judge_rake(run, rig)
        _place_wave_cut(run, rig, by_switch=sequencer.started_by_edge)
    return has_stopped or bool(steps)


def _judge_rake(run: TankRun, rig: Rig) -> None:
    if not (wake := rig.file.wake):
        return
    if len(run.rake_steps) < len(wake.steps):
        message = f"The rake made {len(run.rake_steps)} of its {len(wake.steps)} steps before the run stopped."
        warn(run, "RAKE_INCOMPLETE", f"{message} Shorten wake.dwell_s, or give it fewer steps.")
    if unsettled := [str(step.step) for step in run.rake_steps if not step.settled]:
        message = f"The pressures did not settle within {wake.longest_settle_s:g} s at step {', '.join(unsettled)}"
        warn(run, "RAKE_UNSETTLED", f"{message}, which the wake table leaves out. Look for air or a leak in the tubes.")


def _place_wave_cut(run: TankRun, rig: Rig, *, by_switch: bool) -> None:
    """The analysis service takes the window at the first probe."""
    if not ((cut := rig.file.wave_cut) and (start := rig.file.run.start) and (switch := rig.channel(start.channel))):
        return
    speed = run.switch_speed_m_s or run.conditions.planned_speed_m_s
    probes = [channel.keys.x_m or 0.0 for channel in rig.channels if channel.kind == "wave"]
    ahead = probes[0] - (switch.keys.x_m or 0.0)
    needed = (ahead + max(probes) - probes[0] + cut.to_m) / speed if speed else math.inf
    if not (by_switch and speed):
        warn(run, "NO_WAVE_CUT", "There is no wave cut: the model is placed by the start switch and a speed.")
    elif needed > run.end_s:
        message = f"There is no wave cut: it needs {needed:.3g} s, and the run ended at {run.end_s:.3g} s."
        warn(run, "NO_WAVE_CUT", f"{message} Raise run.after_s, or lower wave_cut.to_m.")
    else:
        run.wave_cut_start_s, run.wave_cut_end_s = (ahead + cut.from_m) / speed, (ahead + cut.to_m) / speed
