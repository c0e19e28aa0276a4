"""The manual's commands, against a real API server and its controllers. There is no node, so no pod runs."""

import json
import os
import re
import secrets
import shutil
import sys
from pathlib import Path

import pytest
import yaml

from demihull.runtime.access.certificates import self_signed_pair
from tests.conftest import ROOT
from tests.monitoring import COMPONENTS, ask_prometheus
from tests.rehearsal.machine import DEPLOY, TOOLS, moved, passes
from tests.running_system import eventually

IN_CLUSTER = COMPONENTS - {"acquisition"}


@pytest.fixture(scope="module")
def kubectl(machine):
    folder, host, token = machine.make_folder("cluster", mode=0o700), machine.address("cluster"), secrets.token_hex()
    certificate, key, tokens, config = (folder / name for name in ("cert.pem", "key.pem", "tokens.csv", "config"))
    for path, content in zip((certificate, key), self_signed_pair([host], 2), strict=True):
        path.write_bytes(content)
    tokens.write_text(f"{token},admin,admin,system:masters\n")
    cluster = {"server": f"https://{host}:6443", "certificate-authority": str(certificate)}
    parts = {"cluster": cluster, "user": {"token": token}, "context": {"cluster": "ours", "user": "ours"}}
    document = {f"{kind}s": [{"name": "ours", kind: part}] for kind, part in parts.items()}
    config.write_text(yaml.safe_dump(document | {"apiVersion": "v1", "kind": "Config", "current-context": "ours"}))

    def start(program, **options):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        machine.start(program, 0, [TOOLS / program, *flags], {})

    def run(*arguments):
        return passes(TOOLS / "kubectl", "--namespace", "demihull", *arguments, env=run.environment)

    def is_ready():
        machine.check()
        try:
            return run("get", "--raw", "/readyz") == "ok"
        except AssertionError:
            return False

    path = f"{TOOLS}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    run.config, run.environment = config, {"KUBECONFIG": str(config), "HOME": str(folder), "PATH": path}
    store, peers = f"http://{host}:2379", f"http://{host}:2380"
    urls = {"listen_client_urls": store, "advertise_client_urls": store, "listen_peer_urls": peers}
    start(
        "etcd", data_dir=folder / "etcd", initial_advertise_peer_urls=peers, initial_cluster=f"default={peers}", **urls
    )
    start(
        "kube-apiserver",
        etcd_servers=store,
        bind_address=host,
        advertise_address=host,
        endpoint_reconciler_type="none",
        tls_cert_file=certificate,
        tls_private_key_file=key,
        token_auth_file=tokens,
        authorization_mode="RBAC",
        service_account_issuer=cluster["server"],
        service_account_key_file=certificate,
        service_account_signing_key_file=key,
    )
    eventually(is_ready, 240)
    controllers = "deployment,replicaset,serviceaccount"
    start("kube-controller-manager", kubeconfig=config, secure_port=0, leader_elect="false", controllers=controllers)
    return run


@pytest.fixture(scope="module")
def applied(kubectl, machine):
    """Gives the objects of a kind, by name."""
    section = (ROOT / "docs" / "guides" / "deploying.md").read_text().partition("## Kubernetes")[2]
    commands = re.search(r"(^    .+\n)+", section, re.MULTILINE)[0]
    shutil.copytree(DEPLOY, machine.folder / "deploy")
    environment = kubectl.environment | {"PATH": f"{machine.image}/bin:{kubectl.environment['PATH']}"}
    passes("sh", "-e", "-c", commands, cwd=machine.folder, env=environment)

    def objects(kind):
        return {each["metadata"]["name"]: each for each in json.loads(kubectl("get", kind, "-o", "json"))["items"]}

    eventually(lambda: machine.check() and len(objects("pods")) == len(IN_CLUSTER))
    return objects


def test_the_server_takes_every_field_with_no_warning_and_under_the_baseline_policy(applied, kubectl):
    kubectl("label", "namespace", "demihull", "pod-security.kubernetes.io/enforce=baseline", "--warnings-as-errors")
    printed = kubectl("apply", "--kustomize", DEPLOY / "kubernetes", "--validate=strict", "--warnings-as-errors")
    assert len(printed.splitlines()) == 11
    [scaler] = applied("horizontalpodautoscalers").values()
    assert scaler["spec"]["scaleTargetRef"]["name"] in applied("deployments")


def test_every_pod_finds_its_secrets_and_files_and_every_address_leads_to_a_pod(applied):
    stored, settings, listening = applied("secrets"), applied("configmaps"), {}
    pods = applied("pods").values()
    for pod in pods:
        [container], [volume] = pod["spec"]["containers"], pod["spec"]["volumes"]
        [source], [mount] = container["envFrom"], container["volumeMounts"]
        environment = dict(settings[source["configMapRef"]["name"]]["data"])
        for each in container["env"]:
            reference = each.get("valueFrom", {}).get("secretKeyRef")
            environment[each["name"]] = (
                stored[reference["name"]]["data"][reference["key"]] if reference else each["value"]
            )
        files = {f"{mount['mountPath']}/{name}" for name in stored[volume["secret"]["secretName"]]["data"]}
        assert {value for value in environment.values() if value.startswith("/")} <= files
        listening[pod["metadata"]["name"]] = environment.get("DEMIHULL_LISTEN_ADDRESS")

    served = set()
    for name, service in applied("services").items():
        [port], selector = service["spec"]["ports"], service["spec"]["selector"].items()
        [pod] = [each for each in pods if selector <= each["metadata"]["labels"].items()]
        assert listening[pod["metadata"]["name"]] == f"0.0.0.0:{port['targetPort']}"
        served.add(f"tls://{name}:{port['port']}")
    assert {value for value in settings["demihull"]["data"].values() if value.startswith("tls://")} < served


def test_prometheus_finds_every_pods_metrics(applied, kubectl, machine):
    expected = set()
    for name, pod in applied("pods").items():
        # As its node would.
        status = {"status": {"podIP": (address := machine.address(name)), "podIPs": [{"ip": address}]}}
        kubectl("patch", "pod", name, "--subresource=status", "--type=merge", "--patch", json.dumps(status))
        expected.add((pod["metadata"]["labels"]["component"], f"https://{address}:17410/metrics"))
    file, address = machine.folder / "deploy/prometheus/kubernetes.yml", f"{machine.address('prometheus')}:9090"
    config = yaml.safe_load(moved(file.read_text(), {"/monitor": machine.folder / "monitor"}))
    config["scrape_configs"][0]["kubernetes_sd_configs"][0]["kubeconfig_file"] = str(kubectl.config)
    file.write_text(yaml.safe_dump(config))
    # Debian builds its own without Kubernetes.
    machine.start(
        "prometheus", 0, [TOOLS / "prometheus", f"--config.file={file}", f"--web.listen-address={address}"], {}
    )
    targets = eventually(lambda: machine.check() and (ask_prometheus(address, "targets") or {}).get("activeTargets"))
    assert {(each["labels"]["component"], each["scrapeUrl"]) for each in targets} == expected
    assert {component for component, _ in expected} == IN_CLUSTER
