"""A real Prometheus, with the committed configuration, scrapes the live system."""

import re
import shutil
import socket
import subprocess
import urllib.parse
from contextlib import suppress

import pytest
import yaml

from demihull.client import UnavailableError, catamaran
from demihull.runtime.logs import request_id
from tests.monitoring import COMPONENTS, DEPLOY, ask_prometheus, queries, selectors
from tests.running_system import eventually
from tests.system.batching import case


@pytest.fixture(scope="module")
def prometheus(system, program, tmp_path_factory):
    """Gives the data of an answer of its HTTP API, or None until it listens."""
    folder = tmp_path_factory.mktemp("prometheus")
    shutil.copy(DEPLOY / "prometheus" / "alerts.yml", folder)
    config = yaml.safe_load((DEPLOY / "prometheus" / "prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
    targets = config["scrape_configs"][0]["static_configs"]
    # Both are in the order of the ports.
    for target, url in zip(targets, system.profile.metrics, strict=True):
        target["targets"] = [urllib.parse.urlsplit(url).netloc]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"

    def ask(path, **parameters):
        assert server.poll() is None, (folder / "log").read_text()
        return ask_prometheus(address, path, **parameters)

    options = "--config.file=prometheus.yml", "--storage.tsdb.path=data", f"--web.listen-address={address}"
    with (folder / "log").open("w") as log:
        server = subprocess.Popen([program("prometheus"), *options], cwd=folder, stderr=log)
    try:
        eventually(lambda: (found := ask("query", query="up == 1")) and len(found["result"]) == len(targets))
        yield ask
    finally:
        server.kill()
        server.wait()


def test_every_query_runs_and_names_series_and_labels_that_exist(prometheus, yard, hull, tank_run):
    yard.batches.wait(yard.batches.submit([case(hull, 0.61)]).name)

    def missing():
        found = set()
        for query in queries():
            assert prometheus("query", query=query)
            series = {each: prometheus("query", query=each)["result"] for each in selectors(query)}
            labels = {name for results in series.values() for result in results for name in result["metric"]}
            grouped = re.findall(r"\w+", " ".join(re.findall(r"(?:by|without|ignoring) \((.*?)\)", query)))
            assert series
            found |= {selector for selector, results in series.items() if not results} | set(grouped) - labels
        return found

    with suppress(AssertionError):
        eventually(lambda: not missing())
    assert missing() == set()
    [group] = prometheus("rules")["groups"]
    assert {rule["health"] for rule in group["rules"]} == {"ok"}


def scraped_by(file):
    """The components whose series get the job's name that the alerts ask for."""
    found = set()
    for job in yaml.safe_load((DEPLOY / file).read_text())["scrape_configs"]:
        labels = {rule.get("target_label"): rule.get("replacement") for rule in job.get("relabel_configs", [])}
        if labels.get("job", job["job_name"]) == "demihull":
            found |= {each["labels"]["component"] for each in job.get("static_configs", [])}
            found |= {name for each in job.get("dns_sd_configs", []) for name in each["names"]}
            if "file_sd_configs" in job:
                found.add(labels["component"])
            if "kubernetes_sd_configs" in job:
                manifests = [
                    each for path in DEPLOY.glob("kubernetes/*") for each in yaml.safe_load_all(path.read_text())
                ]
                pods = [each["spec"]["template"] for each in manifests if each["kind"] == "Deployment"]
                found |= {pod["metadata"]["labels"]["component"] for pod in pods}
    return found


@pytest.mark.parametrize("file", ["prometheus/prometheus.yml", "compose/prometheus.yml", "prometheus/kubernetes.yml"])
def test_each_way_of_deploying_scrapes_every_source_of_a_dashboard_or_alert(prometheus, file):
    series = [result for each in selectors() for result in prometheus("query", query=each)["result"]]
    assert {each["metric"]["component"] for each in series} == COMPONENTS == scraped_by(file)


def test_no_label_holds_anything_of_a_users(system, hull, tank_run):
    # The console's, which it has once another test has opened a page.
    names = {name for sample in system.samples() for name in sample.labels} - {"page", "status"}
    assert names <= {"service", "method", "code", "le", "state", "outcome", "fate", "cache", "rig", "device", "cause"}


def test_a_requests_id_follows_a_batch_to_its_worker(system, yard, hull):
    before = request_id.set("yard-4711")
    name = yard.batches.submit([case(hull, 0.62)]).name
    request_id.reset(before)
    yard.batches.wait(name)
    for process in ("solver", "geometry", "workers"):
        log = system.data_dir / "logs" / f"{process}.log"
        eventually(lambda log=log: '"request_id": "yard-4711"' in log.read_text())


def test_a_killed_service_comes_back_and_its_alert_fires(system, prometheus, yard, hull):
    def firing():
        alerts = prometheus("alerts")["alerts"]
        return [each["labels"]["component"] for each in alerts if each["labels"]["alertname"] == "DemihullRestarted"]

    assert firing() == []
    system.process("solver").kill()

    def answers():
        with suppress(UnavailableError):
            return yard.solver.predict(catamaran(hull, 0.5), froude_numbers=[0.5])

    eventually(answers)
    assert eventually(firing) == ["solver"]
