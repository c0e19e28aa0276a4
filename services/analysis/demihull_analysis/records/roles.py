"""What a column may hold, and the names by which it is known."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from demihull.tables.headers import normalised
from demihull_analysis.records.recording import Channel
from demihull_analysis.records.units import factor_of

_FORE = "fore fwd forward front bow fp"
_AFT = "aft rear stern after ap"
_VERTICAL = "sinkage sink heave post lvdt displacement z"
_NOT_MEASURED = "set setpoint target command cmd demand nominal ref reference error std stdev uncertainty zero offset"
_WATER = {"water", "tank", "wasser", "wassertemperatur", "vanntemperatur", "eau", "agua", "tw", "twater", "w"}
_SPEEDS = (
    "speed velocity vel carriagespeed towspeed hastighet vognhastighet fart geschwindigkeit wagengeschwindigkeit "
    "schleppgeschwindigkeit vitesse velocidad velocità velocidade snelheid"
)
_DRAGS = (
    "resistance drag dragforce towforce fx rt motstand slepemotstand slepekraft widerstand schleppkraft résistance "
    "trainée traînée resistencia resistenza weerstand"
)


@dataclass(frozen=True, eq=False)
class Role:
    """Each string is a list of words. In `names`, underscores join the words of one name."""

    quantity: str
    names: str
    """A heading that is just this."""
    words: str = ""
    """A heading that has one of these…"""
    also: str = ""
    """…and one of these, if there are any."""
    hints: str = ""
    """Words that count if no column has a better one."""
    never: str = ""


ROLES = {
    "time": Role(
        "time",
        "time t x_value",
        "time timestamp elapsed datetime clock tid zeit temps tiempo tempo tijd",
        hints="seconds sec millis micros",
        never="step delta",
    ),
    "speed": Role(
        "speed",
        "speed carriage_speed v u vm vc",
        _SPEEDS,
        never="wind air shaft prop propeller rpm ship sound current wave ratio",
    ),
    "position": Role("length", "x carriage_position", "position distance pos posisjon weg", never="y z probe"),
    "resistance": Role(
        "force",
        "resistance total_resistance drag r r_t rtm f_x x_force force_x tow_force",
        _DRAGS,
        hints="force f load loadcell dynamometer dyno tow kraft fuerza forza",
        never="side lateral y z fy fz lift vertical sway heave thrust wave pattern viscous added coefficient air wind "
        "ship friction frictional residuary residual moment ratio weight displacement disp δ",
    ),
    "side_force": Role("force", "side_force f_y y_force force_y", "side sideforce lateral fy sway"),
    "yaw_moment": Role("moment", "yaw_moment m_z", "mz moment torque", "mz z yaw yawing"),
    "sinkage": Role("length", "sinkage", "sinkage sink squat", never=f"{_FORE} {_AFT} pct percent % ratio l lpp lwl"),
    "fore_sinkage": Role("length", "sinkage_fore zf z_f zv", _VERTICAL, _FORE),
    "aft_sinkage": Role("length", "sinkage_aft za z_a", _VERTICAL, _AFT),
    "trim": Role("angle", "trim", "trim", never=f"{_FORE} {_AFT} tab"),
    "heave": Role("length", "heave", "heave", never=f"{_FORE} {_AFT} acc acceleration"),
    "pitch": Role("angle", "pitch", "pitch", never="rate"),
    "temperature": Role(
        "temperature",
        "water_temperature t_water twater water_t",
        "temperature temp temperatur température temperatura temperatuur watertemp watertemperature "
        "wassertemperatur vanntemperatur температура",
        never="air luft ambient room cjc junction motor amplifier board cpu cell bearing oil ship",
    ),
    "wave": Role("length", "wave_probe wave_elevation", "wave probe zeta eta ζ η wp wg elevation"),
    "y": Role("length", "y", "lateral transverse"),
    "z": Role("length", "z"),
    "depth": Role("length", "depth immersion", "depth immersion", never="water tank"),
    "total_head": Role("pressure", "total_head pitot pt p_t p_0 h", "total pitot stagnation", never="static"),
    "static_head": Role("pressure", "static_head ps p_s p", "static"),
    "tube": Role("text", "tube", "tube"),
    "froude": Role("ratio", "fn fr f_n", "froude", never="depth volume"),
    "total_coefficient": Role("ratio", "ct c_t ctm c_tm ct_m total_coefficient total_resistance_coefficient"),
    "wave_pattern_coefficient": Role("ratio", "cwp c_wp wave_pattern_coefficient"),
    "wave_pattern_resistance": Role("force", "rwp r_wp wave_pattern wave_pattern_resistance"),
    "viscous_resistance": Role("force", "rv r_v rwt viscous viscous_resistance"),
    "resistance_uncertainty": Role("force", "resistance_uncertainty"),
    "heel": Role("angle", "heel heel_angle"),
    "yaw": Role("angle", "yaw yaw_angle leeway"),
    "separation": Role("text", "s_over_l s_l"),
    "variant": Role("text", "variant configuration model"),
}
_SYMBOLS_OF_TEMPERATURE = ("t", "tw", "t_w", "tm", "t_m", "t_tank", "θ", "theta", "water", "tank", "wt", "h_2_o", "")
# A column that has nothing else to go by is known by its unit.
_KNOWN_BY_UNIT = ("time", "speed", "resistance")


def fitness(channel: Channel, name: str) -> int:
    """How well a channel fits a role, from 0 for not at all. Where the file states its kind, that decides."""
    role = ROLES[name]
    if not channel.count or (channel.attributes.get("is_text") and role.quantity != "text" and name == "time"):
        return 0
    if kind := normalised(str(channel.attributes.get("kind", ""))):
        return 5 if _by_name(tuple(kind.split("_")), role) >= 3 else 0
    by_name = _by_name(channel.words, role)
    if role.quantity == "text":
        return by_name
    fits = bool(factor_of(channel.unit, role.quantity))
    if name == "time" and channel.is_clock:
        return min(by_name, 2) or 1
    if factor_of(channel.unit, "temperature"):
        # T is the time, unless it is in degrees.
        by_name = 0 if name == "time" else by_name or 3 * (fits and "_".join(channel.words) in _SYMBOLS_OF_TEMPERATURE)
    if by_name and name == "temperature" and (fits or not channel.unit):
        return by_name + (not _WATER.isdisjoint(channel.words))
    if by_name:
        # A channel in volts yields to its calibrated twin.
        return by_name if fits or not channel.unit else 1
    unnamed = not any(_by_name(channel.words, other) for other in ROLES.values())
    vetoed = set(channel.words) & {*role.never.split(), *_NOT_MEASURED.split()}
    # kn is a speed and kN a force, and g may be an acceleration.
    return int(name in _KNOWN_BY_UNIT and fits and unnamed and not vetoed and channel.unit.lower() not in ("kn", "g"))


def recognised_count(channels: Iterable[Channel]) -> int:
    return sum(any(fitness(channel, name) for name in ROLES) for channel in channels)


@lru_cache(2**15)
def _by_name(words: tuple[str, ...], role: Role) -> int:
    present = set(words)
    if "_".join(words) in role.names.split():
        # "Drag" is no likelier than "Drag 2", so that the two are ambiguous.
        return 3
    if present & {*role.never.split(), *_NOT_MEASURED.split()}:
        return 0
    if present & set(role.words.split()) and (not role.also or present & set(role.also.split())):
        return 3
    return 2 if present & set(role.hints.split()) else 0
