"""Requests that have no answer, as a program in any language sees them."""

import math

import grpc
import pytest
from google.rpc import error_details_pb2, status_pb2

from demihull.client import InvalidInputError, NotFoundError, Placement, Water, catamaran
from demihull.v1.solver_pb2 import PredictRequest
from tests.closed_forms import WIGLEY


@pytest.fixture(scope="module")
def hull(client, tmp_path_factory):
    return client.geometry.import_hull(WIGLEY.write(tmp_path_factory.mktemp("hull") / "w.csv", 21, 9)).hulls[0].name


@pytest.mark.parametrize("method", [None, "linear"])
@pytest.mark.parametrize(
    ("places", "options", "reason", "field", "words"),
    [
        ([0], {"speeds_m_s": [2, math.nan]}, "FIELD_INVALID", "speeds_m_s[1]", "not a number"),
        ([0], {"speeds_m_s": [-1]}, "FIELD_INVALID", "speeds_m_s[0]", "greater than 0"),
        ([0], {"speeds_m_s": []}, "FIELD_INVALID", "", "either"),
        ([0], {"speeds_m_s": [2, 500]}, "SPEED_OUT_OF_RANGE", "speeds_m_s[1]", "0.02 to 10"),
        ([0], {"speeds_m_s": [2] * 50_001}, "LIMIT_EXCEEDED", "speeds_m_s", "50000"),
        ([math.nan], {}, "FIELD_INVALID", "placements[0].y_m", "not a number"),
        (range(33), {}, "LIMIT_EXCEEDED", "placements", "32"),
        ([0], {"water": Water(depth_m=math.nan)}, "FIELD_INVALID", "water.depth_m", "not a number"),
        ([0], {"water": Water(depth_m=0.1)}, "AGROUND", "water.depth_m", "0.1125 m"),
        ([0], {"water": Water(depth_m=0.12), "sinkage_m": 0.01}, "AGROUND", "water.depth_m", "0.1225 m"),
        ([0], {"water": Water(temperature_c=288)}, "FIELD_INVALID", "water.temperature_c", "40"),
        ([0, 0.17], {}, "HULLS_OVERLAP", "placements[1].y_m", "0.18 m"),
        ([0, 0.95], {"water": Water(width_m=2)}, "OUTSIDE_CHANNEL", "water.width_m", "2.08 m"),
        ([0], {"sinkage_m": -0.2}, "HULL_OUT_OF_WATER", "sinkage_m", "positive down"),
        ([0], {"sinkage_m": 20}, "HULL_SUNK", "sinkage_m", "in metres"),
    ],
)
def test_bad_input_is_refused_in_one_line_with_its_field(client, hull, method, places, options, reason, field, words):
    placements = [Placement(hull=hull, y_m=y) for y in places]
    with pytest.raises(InvalidInputError) as caught:
        client.solver.predict(placements, method=method, **{"speeds_m_s": [2.0]} | options)
    assert (caught.value.reason, caught.value.field) == (reason, field)
    assert words in caught.value.message
    assert "\n" not in caught.value.message


def test_staggered_hulls_may_lie_closer_than_their_beam(client, hull):
    curve = client.solver.predict(catamaran(hull, 0.1, stagger=1.5), speeds_m_s=2.0, method="linear")
    assert curve.wave_resistance_n[0] > 0


def test_hours_of_work_are_refused_and_not_begun(client, hull):
    fleet = [Placement(hull=hull, x_m=50.0 * index, y_m=index % 2) for index in range(32)]
    with pytest.raises(InvalidInputError, match="minutes of work") as caught:
        client.solver.predict(fleet, froude_numbers=[0.05] * 50_000, method="linear")
    assert caught.value.reason == "LIMIT_EXCEEDED"


def test_an_unknown_hull_is_not_found(client, hull):
    with pytest.raises(NotFoundError) as caught:
        client.solver.predict([Placement(hull=hull), Placement(hull="hulls/0123", y_m=1)], speeds_m_s=2.0)
    assert caught.value.field == "placements[1].hull"


def test_a_plain_stub_gets_the_status_code_error_info_and_the_field(client, hull):
    request = PredictRequest(placements=[Placement(hull=hull)], speeds_m_s=[2], water=Water(depth_m=0.05))
    with pytest.raises(grpc.RpcError) as caught:
        client.solver._stub.Predict(request)
    status = status_pb2.Status.FromString(dict(caught.value.trailing_metadata())["grpc-status-details-bin"])
    info, bad_request = error_details_pb2.ErrorInfo(), error_details_pb2.BadRequest()
    assert caught.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    assert status.details[0].Unpack(info)
    assert status.details[1].Unpack(bad_request)
    assert (info.domain, info.reason) == ("demihull", "AGROUND")
    assert bad_request.field_violations[0].field == "water.depth_m"
