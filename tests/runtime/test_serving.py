"""What surrounds every call, tried on a stand-in for the solver."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
import pytest
from google.longrunning.operations_pb2 import Operation

from demihull.runtime import channels, errors, health, metrics
from demihull.runtime.channels import Connection
from demihull.runtime.serving import Service, serving
from demihull.runtime.settings import Settings
from demihull.v1 import solver_pb2, solver_pb2_grpc
from tests.link import Link

REQUEST = solver_pb2.PredictRequest(placements=[{"hull": "hulls/1"}], speeds_m_s=[1])


def served(behaviour, on_stopping=lambda: None, address="127.0.0.1:0"):
    def register(server):
        handler = grpc.unary_unary_rpc_method_handler(
            lambda *_: behaviour(), solver_pb2.PredictRequest.FromString, Operation.SerializeToString
        )
        generic = grpc.method_handlers_generic_handler("demihull.v1.SolverService", {"Predict": handler})
        server.add_generic_rpc_handlers([generic])

    @contextmanager
    def open_service(_settings):
        yield Service((), register, on_stopping)

    return serving(open_service, Settings(listen_address=address))


def call(address, timeout=None):
    connection = Connection("solver", address, timeout)
    with connection.channel, connection.call() as options:
        return solver_pb2_grpc.SolverServiceStub(connection.channel).Predict(REQUEST, **options)


def raising(error):
    def behaviour():
        raise error

    return behaviour


@pytest.mark.parametrize("kind", errors.DemihullError.__subclasses__())
def test_an_error_crosses_grpc_whole_and_is_counted(kind):
    def count():
        labels = {"service": "demihull.v1.SolverService", "method": "Predict", "code": kind.code}
        return metrics.REGISTRY.get_sample_value("demihull_grpc_calls_total", labels) or 0

    before = count()
    with served(raising(kind("Sjøbris: τ", reason="WHY", field="a.b[1]"))) as address, pytest.raises(kind) as caught:
        call(address)
    assert (caught.value.message, caught.value.reason, caught.value.field) == ("Sjøbris: τ", "WHY", "a.b[1]")
    assert count() == before + 1


def test_a_message_too_long_for_a_trailer_is_cut_and_keeps_its_code():
    with served(raising(errors.NotFoundError("ø" * 50_000, field="f"))) as address:  # noqa: SIM117
        with pytest.raises(errors.NotFoundError, match=r"^ø{100}"):
            call(address)


def test_a_fault_of_ours_is_logged_and_its_detail_kept_from_the_caller(caplog):
    with served(raising(KeyError("secret"))) as address, pytest.raises(errors.DemihullError, match="bug") as caught:
        call(address)
    assert caught.value.reason == "INTERNAL"
    assert "secret" not in caught.value.message
    assert "secret" in caplog.text


def test_a_call_in_flight_at_shutdown_is_answered():
    begun, stopping = threading.Event(), threading.Event()

    def slow():
        begun.set()
        stopping.wait()
        threading.Event().wait(0.3)
        return Operation(name="answered")

    with ThreadPoolExecutor(1) as pool:
        with served(slow, stopping.set) as address:
            answer = pool.submit(call, address)
            assert begun.wait(30)
        assert answer.result().name == "answered"


def test_a_call_that_outlasts_its_timeout_says_so():
    stopping = threading.Event()
    with served(lambda: stopping.wait() and Operation(), stopping.set) as address:  # noqa: SIM117
        with pytest.raises(errors.DeadlineExceededError, match="did not answer in time"):
            call(address, timeout=0.2)


def test_a_port_is_never_shared_with_another_server():
    with served(Operation) as address, pytest.raises(errors.FailedPreconditionError, match="in use"):  # noqa: SIM117
        with served(Operation, address=address):
            pass


def test_a_call_across_a_link_that_drops_everything_ends_and_says_why(monkeypatch):
    monkeypatch.setattr(channels, "_PING_AFTER_MS", 100, raising=False)
    monkeypatch.setattr(channels, "_PING_PATIENCE_MS", 1000, raising=False)
    over = threading.Event()

    def drop():
        link.is_dropping = True
        over.wait()
        return Operation()

    with (
        served(drop, over.set) as address,
        Link(address) as link,
        pytest.raises(errors.UnavailableError, match="has stopped answering"),
    ):
        call(link.address, timeout=40)


def test_a_caller_that_pings_all_through_a_long_call_gets_its_answer():
    options = [("grpc.keepalive_time_ms", 50), ("grpc.http2.max_pings_without_data", 0), ("grpc.enable_http_proxy", 0)]

    def slowly():
        # gRPC sends one ping a second at most, and a server with its defaults hangs up at about the fourth.
        threading.Event().wait(7)
        return Operation(name="late")

    with served(slowly) as address, grpc.insecure_channel(address, options) as channel:
        assert solver_pb2_grpc.SolverServiceStub(channel).Predict(REQUEST).name == "late"


def test_a_wait_tells_of_an_outage_once_and_gives_up_when_its_patience_is_spent(caplog):
    error = errors.UnavailableError("It has stopped answering.")
    outage = channels.Outage(patience_s=1000)
    for _ in range(3):
        outage.bear(error)
    assert caplog.messages == ["It has stopped answering. Trying again for 1000 s."]
    with pytest.raises(errors.UnavailableError):
        channels.Outage(patience_s=-1).bear(error)


def test_a_service_whose_threads_are_all_stuck_fails_its_own_check(monkeypatch):
    monkeypatch.setattr("demihull.runtime.serving._THREADS", 1)
    stuck, over = threading.Event(), threading.Event()

    def stick():
        stuck.set()
        over.wait()
        return Operation()

    with ThreadPoolExecutor() as pool, served(stick, over.set) as address:
        assert health.own_check("solver", address, Settings())()
        pool.submit(call, address)
        stuck.wait()
        monkeypatch.setattr(health, "_OWN_TIMEOUT_S", 0.2)
        assert not health.own_check("solver", address, Settings())()
