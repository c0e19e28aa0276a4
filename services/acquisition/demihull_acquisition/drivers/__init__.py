"""The interface of a driver. See docs/reference/drivers.md."""

from demihull_acquisition.clock import Clock, SampleClock
from demihull_acquisition.drivers.interface import Block, Cause, DeviceError, Driver, Loss, Setup, Tow
from demihull_acquisition.drivers.polling import PolledDriver
from demihull_acquisition.rig.section import BadKeyError, Section

__all__ = [
    "BadKeyError",
    "Block",
    "Cause",
    "Clock",
    "DeviceError",
    "Driver",
    "Loss",
    "PolledDriver",
    "SampleClock",
    "Section",
    "Setup",
    "Tow",
]
