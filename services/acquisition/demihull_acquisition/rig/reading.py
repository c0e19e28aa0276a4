"""Reads a rig file. A fault is refused by its key, and no device is touched."""

import difflib
import hashlib
import os
import re
import typing
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from demihull._toml import TomlError, parse_toml
from demihull.runtime.errors import InvalidInputError
from demihull.tables.decoding import decode
from demihull_acquisition.drivers import Driver
from demihull_acquisition.drivers.registry import driver_class
from demihull_acquisition.rig.checks import check_channel, check_rig
from demihull_acquisition.rig.kinds import QUANTITIES
from demihull_acquisition.rig.parts import Channel, Device, Rig
from demihull_acquisition.rig.section import BadKeyError
from demihull_acquisition.rig.sections import ChannelKeys, DeviceKeys, RigFile

FORMAT_VERSION = 1
_LARGEST_BYTES = 2**20
# These become file names, metric labels, and the names of columns and of HDF5 groups.
_NAME = re.compile(r"[^\W\d_][\w-]{0,63}")
_RESERVED = ("time", "time_s", "raw", "gaps", "description")

_Keys = TypeVar("_Keys", bound=BaseModel)


def read_rigs(paths: Iterable[Path]) -> list[Rig]:
    rigs: dict[str, Rig] = {}
    for rig in map(read_rig, paths):
        if (first := rigs.setdefault(rig.name.lower(), rig)) is not rig:
            raise _refusal(rig.path, f"name: {first.path} is also called {rig.name}. Give each rig its own name.")
    return sorted(rigs.values(), key=lambda rig: rig.name)


def setting_of(rigs: Sequence[Rig]) -> str:
    """The value of DEMIHULL_RIGS."""
    for rig in rigs:
        if os.pathsep in str(rig.path):
            raise _refusal(rig.path, f"a rig file's path cannot hold {os.pathsep!r}. Rename it, or its folder.")
    return os.pathsep.join(str(rig.path) for rig in rigs)


def rigs_in(setting: str) -> list[Rig]:
    return read_rigs(Path(path) for path in setting.split(os.pathsep) if path)


def read_rig(path: Path) -> Rig:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise _refusal(path, f"the rig file cannot be read ({error.strerror}). Check its path.") from None
    if len(data) > _LARGEST_BYTES:
        raise _refusal(path, f"it has over {_LARGEST_BYTES:,} bytes, so it is no rig file. Check its path.")
    try:
        return _rig(path, parse_toml(decode(data, str(path))), hashlib.sha256(data).hexdigest())
    except TomlError as error:
        raise _refusal(path, f"this is not TOML: {error}. Mend it; a Windows path needs 'single quotes'.") from None
    except BadKeyError as error:
        raise _refusal(path, str(error)) from None


def _rig(path: Path, document: dict[str, Any], sha256: str) -> Rig:
    if (version := document.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise BadKeyError("format_version", f"it is {version!r}, and this release reads 1. Upgrade demihull.")
    file = _parsed(RigFile, document, "")
    if file.name and not re.fullmatch(r"[\w-]{1,64}", file.name):
        raise BadKeyError("name", f"{file.name!r} cannot be a rig's name. Use letters, digits, _ and -.")
    for table, names in (("devices", file.devices), ("channels", file.channels)):
        for name in names:
            if not _NAME.fullmatch(name) or name.lower() in _RESERVED:
                rule = f"Begin with a letter, go on with letters, digits, _ and -, and avoid {', '.join(_RESERVED)}."
                raise BadKeyError(f"{table}.{name[:80]!r}", f"this cannot be a name. {rule}")
    for name, keys in file.channels.items():
        if keys.get("device") not in list(file.devices):
            problem = f"there is no device {keys['device']!r}" if "device" in keys else "it is missing"
            raise BadKeyError(f"channels.{name}.device", f"{problem}. Choose from {', '.join(file.devices)}.")
    devices = tuple(_device(name, keys, file) for name, keys in file.devices.items())
    rig = Rig(file.name or re.sub(r"[^\w-]", "-", path.stem)[:64], path.absolute(), sha256, file, devices)
    check_rig(rig)
    for device in devices:
        driver_class(device.driver, device.name).check(rig, device)
    return rig


def _device(name: str, table: dict[str, Any], file: RigFile) -> Device:
    key = f"devices.{name}"
    if "driver" not in table:
        raise BadKeyError(f"{key}.driver", "it is missing. Add it.")
    driver = driver_class(str(table["driver"]), name)
    keys, options = _parsed_with(DeviceKeys, driver.Options, table, key)
    channels = tuple(
        _channel(channel, own, driver, keys) for channel, own in file.channels.items() if own["device"] == name
    )
    if not channels:
        raise BadKeyError(key, "no channel uses this device. Give it one, or delete it.")
    return Device(name, keys.driver, keys.rate_hz, options, channels, driver.simulated)


def _channel(name: str, table: dict[str, Any], driver: type[Driver], device: DeviceKeys) -> Channel:
    keys, own = _parsed_with(ChannelKeys, driver.Input, table, f"channels.{name}")
    if keys.kind not in QUANTITIES:
        raise BadKeyError(f"channels.{name}.kind", f"there is no kind {keys.kind!r}. {_choices(keys.kind, QUANTITIES)}")
    unit = keys.unit or ("" if QUANTITIES[keys.kind] else keys.raw_unit or driver.raw_unit)
    # Another range changes no volts.
    inputs = own.model_dump(exclude_defaults=True, exclude={"range_v"})
    wiring = " ".join([device.driver, keys.device, *(f"{key}={value}" for key, value in sorted(inputs.items()))])
    channel = Channel(name, keys, own, unit, keys.raw_unit or driver.raw_unit or unit, wiring)
    check_channel(channel, device.rate_hz)
    return channel


def _parsed_with(common: type[_Keys], own: type[BaseModel], table: dict[str, Any], key: str) -> tuple[_Keys, Any]:
    """One table holds the keys that every driver has, and those of its own driver."""
    if unknown := [name for name in table if name not in (known := [*common.model_fields, *own.model_fields])]:
        raise BadKeyError(f"{key}.{unknown[0][:80]}", f"there is no such key. {_choices(unknown[0], known)}")
    return (
        _parsed(common, {name: table[name] for name in table if name in common.model_fields}, key),
        _parsed(own, {name: table[name] for name in table if name not in common.model_fields}, key),
    )


def _parsed(model: type[_Keys], table: Mapping[str, Any], key: str) -> _Keys:
    try:
        return model.model_validate(table)
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the spelling is the cause.
        error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    steps = error["loc"]
    path = key + "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step[:80]}" for step in steps)
    if error["type"] == "extra_forbidden":
        problem = f"there is no such key. {_choices(str(steps[-1]), _keys_at(model, steps[:-1]))}"
    elif error["type"] == "missing":
        problem = "it is missing. Add it."
    elif error["type"] in ("model_type", "dict_type"):
        problem = f"it is {repr(error['input'])[:60]}, but should be a table. See docs/reference/rigs.md."
    else:
        said = error["msg"].replace(" after validation", "")
        rule = said[said.find(" should ") + 1 :]
        problem = f"it is {repr(error['input'])[:60]}, but {rule}."
    raise BadKeyError(path.lstrip("."), problem)


def _keys_at(model: Any, steps: Iterable[int | str]) -> list[str]:
    for step in steps:
        if isinstance(step, str):
            model = model.model_fields[step].annotation
            while typing.get_args(model):
                model = typing.get_args(model)[0]
    return list(model.model_fields)


def _choices(given: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(given.lower(), known, 1) or [name for name in known if name.startswith(given)]
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."


def _refusal(path: Path, problem: str) -> InvalidInputError:
    return InvalidInputError(f"{path}: {problem}", reason="RIG_INVALID")
