"""The registry of methods, and the inputs that each takes."""

from dataclasses import replace

import pytest

from demihull.client import InvalidInputError, catamaran
from demihull.method_names import method_name
from demihull.v1.series_pb2 import DesignBrief
from demihull.v1.solver_pb2 import METHOD_LINEAR, Method, PredictRequest
from demihull.v1.wash_pb2 import PredictWashRequest
from demihull_solver.methods.linear.method import LinearMethod
from demihull_solver.methods.problem import INPUTS
from demihull_solver.methods.registry import DEFAULT_METHOD, METHODS
from demihull_solver.rpc.prediction.problems import OF_EVERY_METHOD


@pytest.fixture(scope="module")
def craft(client):
    placements = catamaran(client.design.make_wigley(length_m=30, temporary=True).name, 8)
    return {"placements": placements, "froude_numbers": [0.5]}


def predicted(client, request):
    return client.solver.start_prediction(request).result()


def washed(client, request):
    return client.wash.predict_wash(PredictWashRequest(craft=request))


def test_each_method_of_the_proto_is_registered():
    assert {method_name(value) for value in Method.values()[1:]} == METHODS.keys()
    assert DEFAULT_METHOD in METHODS


def test_each_field_of_the_request_reaches_the_problem_and_some_method():
    assert set(PredictRequest.DESCRIPTOR.fields_by_name) - OF_EVERY_METHOD == INPUTS.keys()
    assert set().union(*(method.inputs for method in METHODS.values())) == INPUTS.keys()


@pytest.mark.parametrize("method", Method.values()[1:])
def test_each_method_predicts_and_makes_a_wash(client, craft, method):
    request = PredictRequest(**craft, method=method)
    curve, wash = predicted(client, request), washed(client, request)
    assert curve.message.method == wash.basis.method == method
    assert wash.points[0].wave_pattern_resistance_n == pytest.approx(curve.wave_pattern_resistance_n[0], rel=1e-6)


@pytest.mark.parametrize(("call", "field"), [(predicted, "method"), (washed, "craft.method")])
def test_a_method_that_is_not_registered_is_refused(client, craft, monkeypatch, call, field):
    monkeypatch.delitem(METHODS, "linear")
    with pytest.raises(InvalidInputError, match='no method "linear"') as caught:
        call(client, PredictRequest(**craft, method=METHOD_LINEAR))
    assert caught.value.field == field


def test_an_input_that_a_method_does_not_take_is_refused(client, craft):
    with pytest.raises(InvalidInputError) as caught:
        predicted(client, PredictRequest(**craft, method=METHOD_LINEAR, lcg_m=0))
    assert caught.value.message == (
        "lcg_m is not for the linear method, which has an open stern and a fixed attitude. Leave it out, or use the "
        "default method."
    )


def test_a_comparison_runs_the_registered_class_with_the_inputs_that_it_takes(client, craft, monkeypatch):
    class Doubled(LinearMethod):
        def __init__(self, problem):
            assert problem.given_lcg is None
            super().__init__(replace(problem, form_factor=2.0))

    expected = predicted(client, PredictRequest(**craft, method=METHOD_LINEAR, form_factor=2)).total_resistance_n[0]
    monkeypatch.setitem(METHODS, "linear", Doubled)
    comparison = client.series.compare(DesignBrief(**craft), PredictRequest(lcg_m=-0.2))
    [linear] = (each for each in comparison.methods if each.method == "linear")
    assert linear.points[0].total_resistance_n == pytest.approx(expected, rel=1e-12)
