"""The facts that a logger writes above its table, or beside its channels."""

import re
from collections.abc import Mapping, Sequence

from demihull.tables import Row
from demihull.tables.binary import plain_value, tidy_attributes
from demihull.units import temperature_scale
from demihull_analysis.records.recording import number_in
from demihull_analysis.records.units import factor_of, split_heading

_FACT = re.compile(r"([^\W\d][\w .()\[\]/°]{0,40}?)\s*[:=]\s*(.*)")
# A point or a comma before just three digits may part thousands, so that number is not believed.
_MEASURE = re.compile(r"(?![1-9]\d{0,2}[.,]000\b|[1-9]\d{0,2},\d{3}\b)(\d+(?:[.,]\d+)?)\s*(\D*|\w+/m\^?3)")
# Each key that the analysis reads, its quantity, and what people call it.
_SPELLINGS = {
    "rate_hz": (
        "frequency",
        "rate sample_rate sampling_rate sample_frequency sampling_frequency scan_rate fs samplerate samplefrequency",
    ),
    "speed_m_s": ("speed", "speed velocity carriage_speed carriage_velocity model_speed towing_speed"),
    "water_density_kg_m3": ("density", "water_density density rho ρ"),
    "tank_width_m": ("length", "tank_width"),
    "tank_depth_m": ("length", "tank_depth water_depth"),
}
_WATER_TEMPERATURE = ("watertemperature", "watertemp", "temperaturewater", "twater", "tanktemperature")
_ANY_TEMPERATURE = ("temperature", "temp", "t", "tw", "t_w", "water")


def facts_in(rows: Sequence[Row]) -> dict[str, object]:
    """Of `key: value` lines and pairs of cells. "Speed: 3 kn" also gives `speed_m_s`."""
    facts = {}
    for row in rows:
        cells = [str(cell)[:300] for cell in row.filled[:20]]
        if match := _FACT.fullmatch(" ".join(cells)):
            facts[match[1]] = match[2]
        elif len(cells) in (2, 3):
            facts[cells[0]] = " ".join(cells[1:])
    return with_known_keys(facts)


def with_known_keys(facts: Mapping[str, object]) -> dict[str, object]:
    """Tidied, and with each fact that the analysis reads under its own key too."""
    tidy = tidy_attributes(facts)
    found = _in_si({label[:200]: str(plain_value(value))[:100].strip() for label, value in facts.items()})
    return found | {key: value for key, value in tidy.items() if key not in found or number_in(tidy, key) is not None}


def _in_si(facts: dict[str, str]) -> dict[str, object]:
    found: dict[str, object] = {}
    for label, text in facts.items():
        if match := _MEASURE.fullmatch(text):
            words, unit = split_heading(label, match[2])
            name, value = "_".join(words), float(match[1].replace(",", "."))
            for key, (quantity, names) in _SPELLINGS.items():
                usual = "Hz" if quantity == "frequency" and name != "rate" else ""
                if name in names.split() and (factor := factor_of(unit or usual, quantity)):
                    found[key] = factor * value
            name, unit = (name[:-2], name[-1]) if not unit and name.endswith(("_f", "_k")) else (name, unit)
            is_waters = name.replace("_", "") in _WATER_TEMPERATURE
            scale = temperature_scale(unit or ("degC" if is_waters or name in _ANY_TEMPERATURE[:2] else ""))
            if scale and (is_waters or (name in _ANY_TEMPERATURE and "water_temperature_c" not in found)):
                found["water_temperature_c"] = scale[0] * value + scale[1]
    return found
