"""The whole system's unit. test_compose.py runs the gateway's, which needs a system to send its runs to."""

import json

from tests.rehearsal.units import OPERATOR, Unit


def test_an_operator_records_through_the_units_gateway_and_never_starts_another(machine):
    unit = Unit(machine, "demihull.service")
    record = "tank", "record", unit.rig, "--speed", 3, "--json"
    assert "does not answer" in unit.operator(*record, status=1).stderr

    unit.start("--port", 0)
    data = unit.paths["/var/lib/demihull"]
    assert "Permission denied" in machine.run(OPERATOR, "ls", data, status=2).stderr
    assert json.loads(unit.operator(*record).stdout)["resistance_n"] > 0
    assert "finished" in unit.operator("tank", "runs", DEMIHULL_HOME=str(data)).stdout
    unit.operator("batch", "list")
    assert [path.parent for path in machine.folder.rglob("*.samples")] == [data / "runs"]
