"""Density and viscosity of water at atmospheric pressure. See docs/theory/thin-ship.md, "water"."""

from dataclasses import dataclass

from demihull.runtime.errors import InvalidInputError

STANDARD_SALINITY = 35.16504
"""Absolute salinity [g/kg] of standard sea water, whose practical salinity is 35."""
STANDARD_TEMPERATURE = 15.0
"""[°C]"""


@dataclass(frozen=True)
class WaterProperties:
    density: float
    """[kg/m³]"""
    kinematic_viscosity: float
    """[m²/s]"""


def water_properties(temperature: float = STANDARD_TEMPERATURE, salinity: float = STANDARD_SALINITY) -> WaterProperties:
    """Water at a temperature from 0 to 40 °C and an absolute salinity from 0 to 42 g/kg."""
    if not 0 <= temperature <= 40:
        raise InvalidInputError(f"The water is at {temperature:g} °C. Give a temperature from 0 to 40 °C.")
    if not 0 <= salinity <= 42:
        raise InvalidInputError(f"The salinity is {salinity:g} g/kg. Give one from 0 to 42 g/kg.")
    density = _density(temperature, salinity * 35 / STANDARD_SALINITY)
    return WaterProperties(density, _dynamic_viscosity(temperature, salinity / 1000) / density)


def _density(t: float, practical_salinity: float) -> float:
    """Pure water after Tanaka and others (2001), and the salt terms of EOS-80 (UNESCO 1981)."""
    pure = 999.97495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    a = 0.824493 - 4.0899e-3 * t + 7.6438e-5 * t**2 - 8.2467e-7 * t**3 + 5.3875e-9 * t**4
    b = -5.72466e-3 + 1.0227e-4 * t - 1.6546e-6 * t**2
    s = practical_salinity
    return float(pure + a * s + b * s**1.5 + 4.8314e-4 * s**2)


def _dynamic_viscosity(t: float, salt_fraction: float) -> float:
    """Sharqawy, Lienhard and Zubair (2010), equations 22 and 23."""
    pure = 4.2844e-5 + 1 / (0.157 * (t + 64.993) ** 2 - 91.296)
    a = 1.541 + 1.998e-2 * t - 9.52e-5 * t**2
    b = 7.974 - 7.561e-2 * t + 4.724e-4 * t**2
    return pure * (1 + a * salt_fraction + b * salt_fraction**2)
