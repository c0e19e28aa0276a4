"""Compose resolves its file, and each service's own command runs, with a tank's computer beside them."""

import json
import re
import shutil
import subprocess
import urllib.parse
from contextlib import suppress
from pathlib import Path

import pytest
import yaml

from demihull.client import Client, catamaran
from demihull.runtime.access.exposure import check_exposure
from demihull.runtime.settings import Settings
from demihull_system.launcher.ports import is_listening
from tests.monitoring import ask_prometheus, selectors
from tests.postgres import server_programs
from tests.rehearsal.machine import DEPLOY, NOBODY, TOOLS, moved, passes
from tests.rehearsal.units import SERVICE_USER, Unit
from tests.running_system import EXAMPLES, eventually
from tests.system.batching import case

DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
USER = int(re.search(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)[1])
PASSWORDS = {"POSTGRES_PASSWORD": "first1", "REDIS_PASSWORD": "second2", "GRAFANA_PASSWORD": "third3"}


def resolved(folder, **settings):
    """It calls no engine for this."""
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
    options = "--file", DEPLOY / "compose" / "compose.yaml", "--env-file", folder / ".env"
    printed = passes(TOOLS / "docker-compose", *options, "config", "--format", "json", env={"HOME": str(folder)})
    return json.loads(printed)["services"]


class Composed:
    def __init__(self, machine, **settings):
        self._machine = machine
        self.services = resolved(machine.folder, PUBLIC_HOST="public", **PASSWORDS, **settings)

    def paths(self, name):
        """An empty volume takes the owner that the image gives its folder."""
        owned = re.search(r"install -d -o demihull (.+)", DOCKERFILE)[1].split()
        paths = {path: self._machine.make_folder(f"{name}{path}", USER) for path in owned}
        for mount in self.services[name].get("volumes", []):
            if mount["type"] == "volume":
                owner = USER if mount["target"] in owned else NOBODY
                paths[mount["target"]] = self._machine.make_folder(f"volumes/{mount['source']}", owner)
            elif Path(mount["source"]).is_file():
                folder = self._machine.make_folder(f"{name}-mounts")
                paths[mount["target"]] = Path(shutil.copy(mount["source"], folder / Path(mount["target"]).name))
            else:
                paths[mount["target"]] = mount["source"]
        return paths

    def mapped(self, name, text):
        hosts = "|".join([*self.services, "public"])
        text = re.sub(rf"^({hosts})$|\b({hosts})(?=:\d)", lambda found: self._machine.address(found[0]), text)
        return moved(text.replace("0.0.0.0", self._machine.address(name)), self.paths(name))

    def environment(self, name):
        of_image = dict(each.split("=") for each in re.search(r"^ENV (.+)", DOCKERFILE, re.MULTILINE)[1].split())
        return {key: self.mapped(name, value) for key, value in (of_image | self.services[name]["environment"]).items()}

    def command(self, name):
        return [self.mapped(name, each) for each in self.services[name]["command"]]

    def run(self, name, *command, status=0):
        return self._machine.run(USER, *(command or self.command(name)), status=status, **self.environment(name))

    def start_postgres(self):
        """As its image does: the database is named after the user."""
        machine, programs, service = self._machine, server_programs(), self.services["postgres"]
        user, password = (service["environment"][f"POSTGRES_{key}"] for key in ("USER", "PASSWORD"))
        [data], host = (
            [path for path in self.paths("postgres").values() if "volumes" in path.parts],
            self.host("postgres"),
        )
        (file := machine.folder / "password").write_text(password)
        options = "-U", user, f"--pwfile={file}", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--no-sync"
        machine.run(NOBODY, programs / "initdb", "-D", data, *options)
        machine.start("postgres", NOBODY, [programs / "postgres", "-D", data, "-h", host, "-k", "", "-F"], {})
        _, program, *arguments = (each.replace("127.0.0.1", host) for each in service["healthcheck"]["test"])
        eventually(lambda: machine.check() and subprocess.run([programs / program, "-q", *arguments]).returncode == 0)
        machine.run(NOBODY, programs / "createdb", "-h", host, "-U", user, user, PGPASSWORD=password)

    def start_prometheus(self):
        paths, host = self.paths("prometheus"), self.host("prometheus")
        file = paths["/etc/prometheus/prometheus.yml"]
        config = yaml.safe_load(self.mapped("prometheus", file.read_text()))
        config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        for job in config["scrape_configs"]:
            # Metrics on loopback have no TLS, and the engine's DNS is missing.
            job["scheme"] = "http"
            for each in job.pop("dns_sd_configs", []):
                for name in each["names"]:
                    target = f"{self.host(name)}:{each['port']}"
                    job["static_configs"].append({"targets": [target], "labels": {"__meta_dns_name": name}})
        (edited := file.with_name("edited.yml")).write_text(yaml.safe_dump(config))
        options = f"--config.file={edited}", f"--storage.tsdb.path={paths['/prometheus']}"
        groups = map(int, self.services["prometheus"]["group_add"])
        self._machine.start(
            "prometheus", NOBODY, ["prometheus", *options, f"--web.listen-address={host}:9090"], {}, groups
        )

    def host(self, name):
        assert name in self.services
        return self._machine.address(name)


@pytest.fixture(scope="module")
def tank(machine):
    """The tank's computer, with its certificate and tokens made as the manual says."""
    unit = Unit(machine, "demihull-gateway.service")
    data = "--data-dir", unit.paths["/var/lib/demihull"]
    machine.run(SERVICE_USER, "demihull", "certificate", machine.address("tank"), *data)
    unit.tokens = {
        role: machine.run(SERVICE_USER, "demihull", "token", "create", "--role", role, *data).stdout.strip()
        for role in ("monitor", "tank-operator")
    }
    unit.certificate = data[1] / "certificate.pem"
    return unit


@pytest.fixture(scope="module")
def composed(machine, tank):
    system = Composed(
        machine, TANK_HOST=machine.address("tank"), TANK_TOKEN=tank.tokens["monitor"], TANK_CERTIFICATE=tank.certificate
    )
    system.run("access")
    system.start_postgres()
    machine.start("redis", NOBODY, [*system.command("redis"), "--bind", system.host("redis")], {})
    ours = {name: each for name, each in system.services.items() if each["image"] == "demihull" and name != "access"}
    assert {*system.services} - {*ours} == {"access", "postgres", "redis", "prometheus", "grafana"}
    # Each container compiles for itself. Here they would race for one folder.
    system.run("solver", "python", "-m", "demihull_solver.warm_up")
    for name in ours:
        machine.start(name, USER, system.command(name), system.environment(name))
    system.start_prometheus()
    for name, service in ours.items():
        for port in [17410, *(each["target"] for each in service.get("ports", []))]:
            eventually(lambda name=name, port=port: machine.check() and is_listening(system.host(name), port), 240)
    return system


def test_a_batch_goes_through_the_services_and_gives_what_a_direct_prediction_gives(composed, machine):
    token = composed.run("access", "demihull", "token", "create", "--role", "admin").stdout.strip()
    addresses = {
        f"{name}_address": f"tls://{composed.host(name)}:{composed.services[name]['ports'][0]['target']}"
        for name in ("geometry", "solver")
    }
    with Client(**addresses, token=token, ca_file=composed.paths("access")["/access"] / "certificate.pem") as client:
        hull, separations = client.geometry.import_hull(EXAMPLES / "wigley.csv").hulls[0].name, (0.4, 0.54, 0.9)
        batch = client.batches.wait(client.batches.submit([case(hull, each) for each in separations]).name, 240)
        assert batch.succeeded_count == 3, machine.logs()
        for result, separation in zip(client.batches.results(batch.name), separations, strict=True):
            direct = client.solver.predict(catamaran(hull, separation), froude_numbers=(0.3, 0.5), method="linear")
            assert [point.total_resistance_n for point in result.outcome.prediction.points] == [
                *direct.total_resistance_n
            ]
    assert not list(machine.folder.glob("*/data/*.sqlite"))


def test_a_run_on_the_tanks_computer_reaches_the_office_and_its_dashboard(composed, tank, machine):
    access, etc = composed.paths("access")["/access"], tank.paths["/etc/demihull"]
    shutil.copy(access / "certificate.pem", etc / "office.pem")
    (etc / "service.token").write_text((access / "service.token").read_text())
    # A virtual tank asks the solver what to measure.
    more = "".join(
        f"{key}={composed.environment('solver')[key]}\n"
        for key in ("DEMIHULL_GEOMETRY_ADDRESS", "DEMIHULL_SOLVER_ADDRESS")
    )
    tank.start(edit=lambda text: text.replace("office.example.org", composed.host("analysis")) + more)

    record = "tank", "record", tank.rig, "--speed", 3, "--json"
    assert "token" in tank.operator(*record, status=1).stderr
    run = json.loads(tank.operator(*record, DEMIHULL_TOKEN=tank.tokens["tank-operator"]).stdout)
    assert run["delivery"] == "DELIVERY_ANALYSED", run
    assert [path.parent for path in machine.folder.rglob("*.samples")] == [tank.paths["/var/lib/demihull"] / "runs"]

    def found(query):
        return (ask_prometheus(f"{composed.host('prometheus')}:9090", "query", query=query) or {}).get("result")

    def missing():
        return machine.check() and [each for each in selectors() if not found(each)]

    with suppress(AssertionError):
        eventually(lambda: not missing())
    assert missing() == []
    assert not found("up == 0")
    assert found('demihull_samples_recorded_total{job="demihull", component="acquisition"} > 0')
    trusted = (composed.paths("prometheus")["/monitor"] / "trusted.pem").read_text()
    assert trusted == (access / "certificate.pem").read_text() + tank.certificate.read_text()


def test_each_service_may_listen_on_every_address(composed):
    """Loopback, where they ran, would have excused a lack of TLS or tokens."""
    for name, service in composed.services.items():
        if address := service.get("environment", {}).get("DEMIHULL_LISTEN_ADDRESS"):
            environment = composed.environment(name)
            keys = "tls_cert", "tls_key", "tokens_file"
            check_exposure(address, Settings(**{key: environment[f"DEMIHULL_{key.upper()}"] for key in keys}))
            assert urllib.parse.urlsplit(f"//{address}").port == service["ports"][0]["target"]


def test_with_no_tank_none_is_scraped_and_half_of_ones_settings_are_refused(composed, machine):
    assert "TANK_HOST needs" in Composed(machine, TANK_HOST="tank", TANK_TOKEN="a").run("access", status=2).stderr
    (alone := Composed(machine)).run("access")
    assert json.loads((alone.paths("prometheus")["/monitor"] / "tank.json").read_text()) == []
