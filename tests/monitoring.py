"""What the dashboards and alerts ask of Prometheus, and how to ask it."""

import json
import re
import urllib.parse
import urllib.request

import yaml

from tests.conftest import ROOT

DEPLOY = ROOT / "deploy"
COMPONENTS = {"geometry", "solver", "analysis", "acquisition", "console", "workers"}
_SELECTOR = re.compile(r"\b(?:demihull_\w+|up\b)(?:\{[^}]*\})?")
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def queries():
    rules = yaml.safe_load((DEPLOY / "prometheus" / "alerts.yml").read_text())["groups"][0]["rules"]
    dashboards = [json.loads(path.read_text()) for path in DEPLOY.glob("grafana/dashboards/*.json")]
    targets = [target for each in dashboards for panel in each["panels"] for target in panel["targets"]]
    return [each["expr"].replace("$__rate_interval", "1m") for each in rules + targets]


def selectors(query=None):
    """Of one query, or of all. Which codes calls end with is up to the callers."""
    found = _SELECTOR.findall(query or " ".join(queries()))
    return sorted({re.sub(r"\{code=~.*", '{code="OK"}', each) for each in found})


def ask_prometheus(address, path, **parameters):
    """The data of an answer of its HTTP API, or None until it listens."""
    try:
        with _NO_PROXY.open(f"http://{address}/api/v1/{path}?{urllib.parse.urlencode(parameters)}") as answer:
            return json.load(answer)["data"]
    except urllib.error.URLError as error:
        if getattr(error, "code", 503) != 503:
            raise
        return None
