"""Fields and least-wash studies on the workers of a running system."""

import json

import numpy as np
import pytest

from demihull.client import DemihullError, NotFoundError, Placement, catamaran
from demihull.v1.solver_pb2 import PredictRequest
from demihull.v1.wash_pb2 import EvenAxis, PredictWashRequest, StreamWashFieldRequest
from tests.running_system import eventually
from tests.system.batching import chart, route


def field_request(hull, columns, rows):
    return StreamWashFieldRequest(
        craft=PredictRequest(placements=[Placement(hull=hull)], froude_numbers=[0.5]),
        x_m=EvenAxis(first=-40, step=42 / columns, count=columns),
        y_m=EvenAxis(first=-15, step=30 / rows, count=rows),
    )


def is_gone(system, name):
    try:
        system.client.solver.pending_prediction(name).status()
    except NotFoundError:
        return True
    return False


def test_a_large_field_is_summed_by_the_workers_and_is_the_same_as_without_them(system, hull, client, wigley_file):
    solved = system.metric("demihull_worker_cases_total", outcome="succeeded")
    field = system.client.wash.field(field_request(hull, 4000, 2500))
    assert field.header.operation
    eventually(lambda: system.metric("demihull_worker_cases_total", outcome="succeeded") == solved + 20)
    assert is_gone(system, field.header.operation)

    here = client.wash.field(field_request(client.geometry.import_hull(wigley_file).hulls[0].name, 4000, 25))
    assert not here.header.operation
    np.testing.assert_allclose(field.elevation_m[::100], here.elevation_m, atol=1e-5)
    assert not system.client.wash.field(field_request(hull, 100, 50)).header.operation


def test_hanging_up_or_cancelling_ends_a_fields_job(system, hull):
    parts = system.client.wash.stream_field(field_request(hull, 5000, 5000))
    name = next(parts).header.operation
    parts.close()
    eventually(lambda: is_gone(system, name))

    parts = system.client.wash.stream_field(field_request(hull, 5000, 5000))
    system.client.solver.pending_prediction(next(parts).header.operation).cancel()
    with pytest.raises(DemihullError, match="was cancelled"):
        list(parts)


@pytest.mark.parametrize("ask", [route, chart])
def test_a_route_or_a_chart_is_solved_by_a_worker_and_is_the_same_as_without_one(
    system, hull, client, wigley_file, ask
):
    eventually(lambda: system.client.queue.get().live_worker_count)
    solved = system.metric("demihull_cache_lookups_total", cache="cases", outcome="miss")
    answer = ask(system.client, hull)
    assert answer == ask(client, client.geometry.import_hull(wigley_file).hulls[0].name)
    assert system.metric("demihull_cache_lookups_total", cache="cases", outcome="miss") == solved + 1


def test_the_optimiser_finds_the_separation_with_the_least_wash(system, hull, demihull, tmp_path):
    def height(separation):
        craft = PredictRequest(placements=catamaran(hull, separation), froude_numbers=[0.5], method="METHOD_LINEAR")
        return system.client.wash.predict_wash(PredictWashRequest(craft=craft, cut_y_m=[12])).cuts[0].max_height_m

    study = f'hull = "{hull}"\nfroude = 0.5\nmethod = "linear"\nseparation = 0.4\nobjective = "wash-height"\n'
    search = "[optimise]\nseparation = [0.3, 1.2]\nevaluations = 40\n"
    arguments = "optimise", tmp_path / "study.toml", "--profile", system.profile_path, "--json"
    (tmp_path / "study.toml").write_text(study + search)
    assert "`wash_distance` is missing" in demihull(*arguments, status=2).stderr

    (tmp_path / "study.toml").write_text(f"{study}wash_distance = 12\n{search}")
    best = json.loads(demihull(*arguments).stdout)["best"]
    assert best["outcome"]["objective_value"] == pytest.approx(height(best["values"][0]))
    assert best["outcome"]["objective_value"] < 1.002 * min(map(height, np.linspace(0.3, 1.2, 19)))
