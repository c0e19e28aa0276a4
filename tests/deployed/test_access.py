"""Every RPC that the live services reflect, with no token, with each role, and with another office's token."""

import json
import re
from contextlib import ExitStack, closing
from dataclasses import astuple
from importlib import import_module
from pkgutil import iter_modules

import grpc
import pytest
from google.protobuf import descriptor_pool, json_format, message_factory
from grpc_health.v1 import health_pb2  # noqa: F401
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from demihull import v1
from demihull.client import Client
from demihull.runtime.access.exposure import Credentials
from demihull.runtime.access.roles import Role
from demihull.runtime.channels import Connection
from demihull.v1.acquisition_pb2 import CalibrationPoint, HoldRigRequest, RunConditions
from demihull.v1.acquisition_pb2_grpc import AcquisitionServiceStub
from demihull.v1.analysis_records_pb2 import AnalyseRunRequest
from demihull.v1.batch_pb2 import OptimiseRequest
from tests.deployed.rpcs import HELD, LIST, NAME_NO_HULL_OR_JOB, NOTHING, RIG, Things, rules, search_of
from tests.running_system import EXAMPLES, eventually
from tests.system.batching import case

ABSENT = "0123456789abcdef"
NOBODYS = Things(
    f"hulls/{ABSENT}", f"operations/{ABSENT}", f"operations/{ABSENT}f", f"records/{ABSENT}", f"results/{ABSENT}",
    "no campaign", "runs/987654", "no-hold",
)  # fmt: skip
RULES = rules(NOBODYS)


class Rpc:
    def __init__(self, channel, method):
        self.channel, self.name = channel, f"{method.containing_service.name}/{method.name}"
        self.method = method
        self._request, answer = map(message_factory.GetMessageClass, (method.input_type, method.output_type))
        # On the wire, every kind of call is a stream each way.
        self._call = channel.stream_stream(
            f"/{method.containing_service.full_name}/{method.name}", self._request.SerializeToString, answer.FromString
        )

    def __call__(self, token, request=None, office=None):
        """The status code's name, and the first answer or the error's message."""
        metadata = [*([("authorization", f"Bearer {token}")] if token else []), ("x-demihull-office", office or "")]
        answers = self._call(iter([json_format.ParseDict(request or {}, self._request())]), 60, metadata)
        try:
            return "OK", next(answers, None)
        except grpc.RpcError as error:
            return error.code().name, error.details()
        finally:
            answers.cancel()


@pytest.fixture(scope="module")
def rpcs(system, token):
    for module in iter_modules(v1.__path__, "demihull.v1."):
        import_module(module.name)
    found, trust = [], Credentials.found(token("yard", "viewer"), system.profile.ca_file)
    with ExitStack() as stack:
        for service in ("geometry", "solver", "analysis", "acquisition"):
            connection = stack.enter_context(closing(Connection(service, getattr(system.profile, service), 30, trust)))
            with connection.call() as options:
                ask = reflection_pb2_grpc.ServerReflectionStub(connection.channel).ServerReflectionInfo
                [listing] = ask(iter([reflection_pb2.ServerReflectionRequest(list_services="")]), **options)
            for listed in listing.list_services_response.service:
                methods = descriptor_pool.Default().FindServiceByName(listed.name).methods
                found += [Rpc(connection.channel, method) for method in methods]
        yield found


def test_every_rpc_has_its_rule_here(rpcs):
    assert {rpc.name for rpc in rpcs} == set(RULES)


@pytest.mark.parametrize("given", [None, "dh_00000000_made-up"])
def test_every_rpc_refuses_a_caller_with_no_token_in_force(rpcs, given):
    assert {(rpc.name, code) for rpc in rpcs if (code := rpc(given)[0]) != "UNAUTHENTICATED"} == set()


@pytest.mark.parametrize("role", Role)
def test_every_rpc_refuses_the_wrong_roles_and_no_others(rpcs, token, role):
    refused = {rpc.name for rpc in rpcs if rpc(token(f"{role}s", role))[0] == "PERMISSION_DENIED"}
    assert refused == {name for name, (roles, _) in RULES.items() if role not in roles}


@pytest.fixture
def things(system, token, rpcs):
    """One of everything that an office can store."""
    with Client.from_profile(system.profile_path, token=token("owner", "admin"), timeout=60) as owner:
        hull = owner.geometry.import_hull(EXAMPLES / "wigley.csv").hulls[0].name
        batch = owner.batches.wait(owner.batches.submit([case(hull, 0.5)]).name)
        search = owner.batches.optimise(json_format.ParseDict(search_of(hull), OptimiseRequest()))
        owner.batches.wait(search.name)
        record = owner.analysis.upload(EXAMPLES / "tank" / "run.csv")
        result = owner.analysis.analyse_run(AnalyseRunRequest(reading={"record": record.name}, campaign="tender"))
        points = [CalibrationPoint(applied=6 * volts, raw=volts) for volts in (0, 5)]
        owner.acquisition.create_calibration(RIG, "drag", points)
        with owner.acquisition.hold(RIG) as rig:
            run = rig.arm(RunConditions(planned_speed_m_s=3), start=True, duration_s=1)
            eventually(lambda: owner.acquisition.get_run(run.name).state == run.STATE_FINISHED)
    gateway = AcquisitionServiceStub(next(rpc.channel for rpc in rpcs if rpc.name.endswith("HoldRig")))
    hold = gateway.HoldRig(HoldRigRequest(rig=RIG), metadata=[("authorization", f"Bearer {token('owner', 'admin')}")])
    return Things(hull, batch.name, search.name, record.name, result.name, "tender", run.name, hold.hold)


def test_to_another_offices_admin_an_offices_things_do_not_exist(rpcs, token, things):
    def as_if_nobodys(outcome):
        text = str(outcome)
        for ours, nobodys in zip(astuple(things), astuple(NOBODYS), strict=True):
            text = text.replace(ours, nobodys)
        return text

    by_name, owner, rival = {rpc.name: rpc for rpc in rpcs}, token("owner", "admin"), token("rival", "admin")
    faults = {}
    for name, (_, request) in rules(things).items():
        if request is NOTHING:
            continue
        kind, request = request if isinstance(request, tuple) else (None, request)
        by_name["AcquisitionService/HoldRig"](owner, {"rig": RIG, "hold": things.hold})
        seen, own = by_name[name](rival, request, office="owner"), by_name[name](owner, request)
        if kind is LIST:
            is_kept_apart = seen[0] == own[0] == "OK" and seen[1].ByteSize() == 0 < own[1].ByteSize()
        elif kind is HELD:
            is_kept_apart = seen[0] in ("FAILED_PRECONDITION", "NOT_FOUND", "ABORTED") and seen != own
        else:
            is_kept_apart = as_if_nobodys(seen) == str(by_name[name](rival, RULES[name][1])) and seen != own
        if not is_kept_apart:
            faults[name] = str(seen)[:300], str(own)[:300]
    assert faults == {}


def places_for_names(message, path=(), within=()):
    """The path of each field in a request that, by its name, may name a hull or a job."""
    for field in message.fields:
        if message.full_name in within or field.full_name in NAME_NO_HULL_OR_JOB:
            continue
        if field.message_type:
            yield from places_for_names(field.message_type, (*path, field.name), (*within, message.full_name))
        elif field.type == field.TYPE_STRING and re.fullmatch(
            r"(\w+_)?(hull|job|operation|holder|parent)s?|names?|batch", field.name
        ):
            yield (*path, field.name)


def values_at(request, path):
    if isinstance(request, list):
        return [value for each in request for value in values_at(each, path)]
    return values_at(request.get(path[0], []), path[1:]) if path else [request]


def test_every_place_for_a_hull_or_a_job_is_tried_with_another_offices(rpcs):
    untried = []
    for rpc in rpcs:
        roles, request = RULES[rpc.name]
        # These act for every office.
        if roles <= {"service", "worker"}:
            continue
        for path in places_for_names(rpc.method.input_type):
            if not (isinstance(request, dict) and set(values_at(request, path)) & set(astuple(NOBODYS))):
                untried.append(f"{rpc.name}: {'.'.join(path)}")
    assert untried == []


@pytest.mark.parametrize("kind", ["temporary", "alias", "labelled", "deleted and held"])
def test_no_rpc_finds_another_offices_hull_by_any_kind_of_name(system, rpcs, token, kind):
    """Each place for a hull is tried alone, with the caller's own hull in the others."""
    with (
        Client.from_profile(system.profile_path, token=token("maker", "admin")) as maker,
        Client.from_profile(system.profile_path, token=token("spy", "admin")) as spy,
    ):
        own, hull = (
            spy.design.make_wigley(length_m=1.8).name,
            maker.design.make_wigley(length_m=1.81, temporary=True).name,
        )
        if kind == "alias":
            hull = maker.geometry.name_hull(hull, "secret").alias
        elif kind == "labelled":
            hull = f"{hull}/label"
        elif kind == "deleted and held":
            maker.batches.optimise(json_format.ParseDict(search_of(hull), OptimiseRequest()))
            maker.geometry.delete_hull(hull)
            hull = f"held/{hull}"
        tried = set()
        for rpc in rpcs:
            text = json.dumps(RULES[rpc.name][1])
            for place in re.finditer(NOBODYS.hull, text):
                request = (text[: place.start()] + hull + text[place.end() :]).replace(NOBODYS.hull, own)
                outcome = rpc(token("spy", "admin"), json.loads(request), office="maker")
                assert "No stored hull is named" in str(outcome), (rpc.name, request, outcome)
                tried.add(rpc.name)
        assert {"BatchService/CreateBatch", "BatchService/CheckBatch"} < tried
        assert maker.geometry.get_hull(hull).hydrostatics.length_m == pytest.approx(1.81)


def test_a_case_that_another_office_solved_is_solved_anew(system, token, yard, hull):
    def reused(client):
        return client.batches.wait(client.batches.submit([case(hull, 0.777)]).name).reused_count

    assert [reused(yard), reused(yard)] == [0, 1]
    with Client.from_profile(system.profile_path, token=token("copier", "designer")) as copier:
        assert copier.geometry.import_hull(EXAMPLES / "wigley.csv").hulls[0].name == hull
        assert reused(copier) == 0


def test_a_message_past_the_size_limit_is_refused(system, token):
    trust = grpc.ssl_channel_credentials(system.profile.ca_file.read_bytes())
    address = system.profile.solver.removeprefix("tls://")
    with grpc.secure_channel(address, trust, [("grpc.enable_http_proxy", 0)]) as channel:
        predict = channel.unary_unary("/demihull.v1.SolverService/Predict")
        with pytest.raises(grpc.RpcError) as refusal:
            predict(bytes(65 * 2**20), metadata=[("authorization", f"Bearer {token('yard', 'designer')}")])
    assert refusal.value.code() is grpc.StatusCode.RESOURCE_EXHAUSTED
