import json
import socket
import sqlite3
from contextlib import closing

from demihull.runtime.access import certificates
from demihull.runtime.profile import Profile
from demihull.runtime.settings import Settings
from demihull_system.doctor import examine


def test_a_sound_system_passes_every_check(system, yards_environment, demihull):
    done = demihull("doctor", "--data-dir", system.data_dir, "--json", env=yards_environment)
    findings = {each["check"]: each for each in json.loads(done.stdout)["findings"]}
    assert {each["state"] for each in findings.values()} == {"ok"}
    assert {f"{name} service" for name in ("geometry", "solver", "analysis", "acquisition")} < set(findings)
    assert findings["databases"]["message"].endswith("acquisition, analysis, geometry, solver.")


def test_each_fault_is_found_under_its_own_check(tmp_path):
    with closing(sqlite3.connect(tmp_path / "solver.sqlite")) as database:
        database.executescript("CREATE TABLE jobs AS SELECT zeroblob(100000)")
    with (tmp_path / "solver.sqlite").open("r+b") as file:
        file.truncate(20_000)
    (tmp_path / "tokens.toml").write_text("[[token")
    (tmp_path / "rig.toml").write_text("speed_upp = 2")
    names = certificates.CERTIFICATE_FILE, certificates.KEY_FILE
    for name, content in zip(names, certificates.self_signed_pair(["127.0.0.1"], 5), strict=True):
        (tmp_path / name).write_bytes(content)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        Profile(address, address).write(tmp_path / "profile.toml")
        settings = Settings(home=str(tmp_path), broker_url=f"redis://{address}", rigs=str(tmp_path / "rig.toml"))
        states = {finding.check: finding.state for finding in examine(settings, None) if finding.state != "ok"}
    failed = ("databases", "broker", "tokens", "rigs", "geometry service", "solver service")
    assert states == dict.fromkeys(failed, "failed") | {"certificate": "warning"}
