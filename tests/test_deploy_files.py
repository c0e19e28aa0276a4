"""What tools can say of deploy/ without a container engine, a cluster or Grafana."""

import json
import re
import subprocess
import sys
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

from demihull.runtime import public_folder
from demihull.runtime.settings import Settings

ROOT = Path(__file__).resolve().parent.parent
DEPLOY = ROOT / "deploy"


def passes(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def loaded(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def test_every_alert_says_what_to_do_and_fires_in_its_rule_test(program):
    passes(program("promtool"), "test", "rules", "alerts.test.yml", cwd=DEPLOY / "prometheus")
    rules = [rule for group in loaded("prometheus/alerts.yml")["groups"] for rule in group["rules"]]
    checks = [check for test in loaded("prometheus/alerts.test.yml")["tests"] for check in test["alert_rule_test"]]
    for fires in (True, False):
        tested = {check["alertname"] for check in checks if bool(check["exp_alerts"]) is fires}
        assert tested == {rule["alert"] for rule in rules}
    assert all(rule["annotations"]["action"] for rule in rules)


def test_both_prometheus_configurations_are_valid(program):
    passes(program("promtool"), "check", "config", DEPLOY / "prometheus" / "prometheus.yml")
    passes(program("promtool"), "check", "config", "--syntax-only", DEPLOY / "compose" / "prometheus.yml")


def test_the_dashboards_use_the_provisioned_source_and_no_panel_hides_another():
    [source] = loaded("grafana/provisioning/datasources/prometheus.yml")["datasources"]
    dashboards = [json.loads(path.read_text()) for path in DEPLOY.glob("grafana/dashboards/*.json")]
    assert len({dashboard["uid"] for dashboard in dashboards}) == 3
    for dashboard in dashboards:
        assert {panel["datasource"]["uid"] for panel in dashboard["panels"]} == {source["uid"]}
        boxes = [panel["gridPos"] for panel in dashboard["panels"]]
        cells = [(box["x"] + x, box["y"] + y) for box in boxes for x in range(box["w"]) for y in range(box["h"])]
        assert len(set(cells)) == len(cells)


def test_the_compose_file_meets_its_schema_and_mounts_files_that_exist():
    compose = DEPLOY / "compose" / "compose.yaml"
    passes(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", compose)
    mounts = [mount for service in loaded(compose)["services"].values() for mount in service.get("volumes", [])]
    files = [compose.parent / mount.partition(":")[0] for mount in mounts if mount.startswith(".")]
    assert files
    assert [file for file in files if not file.exists()] == []


def test_the_dockerfile_copies_files_that_exist():
    copies = re.findall(r"^COPY (.+) \S+$", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE)
    assert copies
    assert [name for name in " ".join(copies).split() if not (ROOT / name).exists()] == []


def test_the_kubernetes_manifests_meet_their_schemas():
    names = loaded("kubernetes/kustomization.yaml")["resources"]
    assert {*names, "kustomization.yaml"} == {path.name for path in DEPLOY.glob("kubernetes/*")}
    for name in names:
        for manifest in yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text()):
            kubernetes_validate.validate(manifest, "1.32", strict=True)


def test_systemd_accepts_the_units(program, tmp_path):
    for unit in DEPLOY.glob("systemd/demihull*"):
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/demihull", sys.prefix))
    # An unknown key is only a warning.
    assert str(tmp_path) not in passes(program("systemd-analyze"), "verify", *tmp_path.iterdir()).stderr


@pytest.mark.parametrize("unit", ["demihull.service", "demihull-gateway.service"])
def test_a_unit_leaves_its_profile_where_commands_look_and_keeps_the_folder_through_a_restart(unit):
    lines = (DEPLOY / "systemd" / unit).read_text().splitlines()
    folder = public_folder._USUAL
    assert f"Environment=DEMIHULL_PUBLIC_DIR={folder}" in lines
    assert {f"RuntimeDirectory={Path(folder).relative_to('/run')}", "RuntimeDirectoryPreserve=restart"} <= {*lines}


def test_every_setting_and_module_that_is_named_exists():
    text = "\n".join(path.read_text() for path in DEPLOY.rglob("*") if path.is_file())
    known = {field.name.upper() for field in fields(Settings)} | {"TLS_CA", "TOKEN_FILE"}
    assert set(re.findall(r"DEMIHULL_(\w+)", text)) <= known
    modules = set(re.findall(r"-m,? (demihull[\w.]+)", text))
    assert len(modules) == 6
    assert all(map(find_spec, modules))
