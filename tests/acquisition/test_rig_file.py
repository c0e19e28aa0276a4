"""A bad rig file is refused by key, before any device is opened."""

import re

import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_acquisition.rig.reading import read_rig, read_rigs
from tests.acquisition.tank import EXAMPLES, gateway_on, write_rig
from tests.conftest import ROOT

TANK, WAKE = "virtual-tank.toml", "virtual-wake.toml"


def changed(tmp_path, example, old, new):
    text = (EXAMPLES / example).read_text("utf-8").replace('"wigley.csv"', f"'{EXAMPLES / 'wigley.csv'}'")
    assert old in text
    (path := tmp_path / example).write_text(text.replace(old, new, 1), "utf-8")
    return path


@pytest.mark.parametrize(
    ("example", "old", "new", "refusal"),
    [
        (TANK, "width_m", "widht_m", "tank.widht_m: there is no such key. Did you mean width_m?"),
        (TANK, "width_m = 3.7", "", "tank.width_m: it is missing"),
        (TANK, "depth_m = 1.85", "depth_m = nan", "tank.depth_m: it is nan"),
        (TANK, "rate_hz = 500", 'rate_hz = "500"', "devices.tank.rate_hz: it is '500'"),
        (TANK, "rate_hz = 500", "rate_hz = 1e6", "devices: together they take 13,000,000 samples"),
        (TANK, "rate_hz = 500", "rate_hz = 80", "channels.speed.notch_hz: it is 50, but must be under half"),
        (TANK, '"virtual"', '"virtul"', "devices.tank.driver: there is no driver 'virtul'. Choose from labjack"),
        (TANK, '"virtual"', '"broken"', "devices.tank.driver: the driver broken cannot be loaded"),
        (TANK, '"virtual"', '"stranger"', "devices.tank.driver: the entry point stranger is no subclass"),
        (TANK, "wigley.csv", "nothing.csv", "devices.tank.hull: there is no file"),
        (TANK, "ramp_m = 8", "ramp_m = 30", "devices.tank.ramp_m: two ramps"),
        (TANK, 'device = "tank"', 'device = "tnak"', "channels.speed.device: there is no device 'tnak'"),
        (TANK, '"resistance"', '"resistence"', "channels.drag.kind: there is no kind 'resistence'. Did you mean"),
        (TANK, 'unit = "N"', 'unit = "MN"', "channels.drag.unit: 'MN' is no unit of resistance"),
        (TANK, "gain = 6.0", "gain = 0", "channels.drag.gain: it is 0"),
        (TANK, "gain = 6.0", "gian = 6.0", "channels.drag.gian: there is no such key. Did you mean gain?"),
        (TANK, "y_m = 0.7", "y_m = 700", "channels.probe_1.y_m: it lies outside a tank 3.7 m wide"),
        (TANK, "\ndrag =", '\n"=a/b" =', "channels.'=a/b': this cannot be a name"),
        (TANK, '"first_switch"', '"frist"', "run.start.channel: there is no channel 'frist'"),
        (TANK, "above = 2.5", "above = 2.5, below = 1", "run.start: it needs one level"),
        (TANK, "to_m = 21.0", "to_m = 2.0", "wave_cut.to_m: it is 2"),
        (TANK, "speed_up = 25", "format_version = 2", "format_version: it is 2"),
        (TANK, "speed_up = 25", 'name = "../up"', "name: '../up' cannot be a rig's name"),
        (TANK, "[tank]", "[tank", "this is not TOML"),
        (WAKE, "[1, 1]]", "[1]]", "wake.steps[4]: it sets 1 valves of 2"),
        (WAKE, ", [1, 1]]", "]", "channels.inner.tubes: there are 4 for 3 steps"),
        (WAKE, "y_m = 0.08", "y = 0.08", "channels.inner.tubes[2].y: there is no such key. Did you mean y_m?"),
        (WAKE, '["a", "b"]', '["a", "a"]', "wake.valves: a valve is named twice"),
    ],
)
def test_a_fault_is_named_by_its_key(tmp_path, example, old, new, refusal):
    with pytest.raises(InvalidInputError) as caught:
        read_rig(path := changed(tmp_path, example, old, new))
    assert caught.value.message.startswith(f"{path}: {refusal}")


def test_no_device_is_opened_for_a_bad_file_or_for_describing_a_good_one(tmp_path, bench, monkeypatch):
    opened = []
    monkeypatch.setattr(bench, "open", lambda self: opened.append(self))
    bad = write_rig(tmp_path, run={"start": {"channel": "nothing", "above": 1.0}})
    with pytest.raises(InvalidInputError, match=r"run\.start\.channel"), gateway_on(bad):
        pass
    with gateway_on(write_rig(tmp_path)) as gateway:
        assert [channel.name for channel in gateway.get_rig("rig").channels] == ["count"]
    assert not opened


def test_a_real_device_cannot_be_sped_up(tmp_path):
    with pytest.raises(InvalidInputError, match="speed_up: the device daq is real"):
        read_rig(write_rig(tmp_path, speed_up=2))


def test_two_rigs_cannot_share_a_name(tmp_path):
    with pytest.raises(InvalidInputError, match="is also called"):
        read_rigs([write_rig(tmp_path), write_rig(tmp_path, name="RIG")])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    clean = changed(tmp_path, TANK, "Virtual tank", "Bassin à 15 °C")
    (saved := tmp_path / "saved.toml").write_text(clean.read_text("utf-8"), encoding, newline="\r\n")
    assert read_rig(saved).file == read_rig(clean).file


def test_the_example_of_real_hardware_is_a_good_file():
    rig = read_rig(EXAMPLES / "towing-tank.toml")
    assert {device.driver for device in rig.devices} == {"nidaqmx", "serial"}


@pytest.mark.parametrize("page", ["rigs.md", "drivers.md"])
def test_the_docs_name_every_key(page):
    from demihull_acquisition.drivers.registry import driver_class
    from demihull_acquisition.rig import sections
    from demihull_acquisition.rig.kinds import QUANTITIES

    drivers = [driver_class(name, "") for name in "labjack modbus nidaqmx replay serial virtual visa".split()]  # noqa: SIM905
    if page == "rigs.md":
        tables, kinds = [each for each in vars(sections).values() if hasattr(each, "model_fields")], set(QUANTITIES)
    else:
        tables, kinds = [table for driver in drivers for table in (driver.Options, driver.Input)], set()
    quoted = " ".join(re.findall(r"`[^`\n]+`", (ROOT / "docs" / "reference" / page).read_text("utf-8")))
    assert not {*kinds, *(key for table in tables for key in table.model_fields)} - set(re.findall(r"\w+", quoted))
