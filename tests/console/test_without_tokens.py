"""The console of a real `demihull up` on loopback, in a browser."""

import http.client
import io
import json
import os
import re
import threading
from contextlib import closing
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from urllib.parse import urlsplit

import openpyxl
import pytest
from playwright.sync_api import expect

from demihull.v1.acquisition_pb2 import RunConditions
from demihull.v1.batch_pb2 import Case, OptimiseRequest
from demihull.v1.solver_pb2 import METHOD_LINEAR
from demihull_console.uploads.receiving import MOST_BODY_BYTES, MOST_BYTES
from tests.browser import DESKTOP, PHONE, scrolls_sideways
from tests.closed_forms import WIGLEY
from tests.console.user import MARKUP, file_of
from tests.disposable_system import DisposableSystem
from tests.running_system import EXAMPLES, eventually

PAGES = ("queue", "batches", "batches/new", "hulls", "hulls/new", "tank", "")


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    flags = "--workers", "1", "--rig", EXAMPLES / "virtual-tank.toml"
    with DisposableSystem(tmp_path_factory.mktemp("system"), *flags, DEMIHULL_CONSOLE_HOSTS="Tank.test") as up:
        yield up


@pytest.fixture(scope="module")
def placements(system, wigley_file):
    return system.client.geometry.import_hull(wigley_file).placements


@pytest.fixture
def stuck_batch(system, placements, request):
    """Sixty cases that no worker takes until `.release()`. Each test's are new, so that no result is reused."""
    workers = system.process("workers").children()
    first = 1 + len(request.node.name) / 1e4
    request = {"placements": placements, "method": "METHOD_LINEAR"}
    cases = [Case(inputs={"request": request | {"speeds_m_s": [first + n / 50]}}) for n in range(60)]
    for worker in workers:
        worker.suspend()

    class Stuck:
        name = system.client.batches.submit(cases, owner=MARKUP, title=MARKUP).name
        path = name.replace("operations", "batches")
        release = staticmethod(lambda: [worker.resume() for worker in workers])

    yield Stuck
    system.client.batches.cancel(Stuck.name)
    Stuck.release()


def ask(system, method, path, body=None, **headers):
    with closing(http.client.HTTPConnection(urlsplit(system.profile.console).netloc, timeout=60)) as connection:
        connection.request(method, f"/{path}", body, {key.replace("_", "-"): text for key, text in headers.items()})
        return connection.getresponse()


def test_a_new_system_is_well_and_its_idle_worker_is_counted(system, user):
    assert system.profile.console in system.output
    user.page.set_viewport_size(PHONE)
    for path in PAGES:
        assert user.open(path) == 200
        assert not scrolls_sideways(user.page), path
    user.page.set_viewport_size(DESKTOP)
    user.sees("h1", "All is well")
    for service in ("geometry", "solver", "analysis", "acquisition"):
        user.sees(f"#{service}", "Answers in")
    user.sees("#workers", "1 live process")
    user.press("Queue")
    user.sees("#processes tbody", f":{system.process('workers').children()[0].pid}idle")
    eventually(lambda: system.metric("demihull_solver_live_workers") == 1)
    assert system.metric("demihull_console_requests_total", page="overview.queue", status="200") >= 2
    assert {user.fetch(path).status for path in ("batches/0123", "hulls/0123", "nowhere")} == {404}


def test_a_refused_hull_stays_in_the_form_and_is_then_stored_as_asked(system, user, wigley_file):
    user.open("hulls/new")
    user.fill(hull=file_of(f"{MARKUP}.csv", wigley_file.read_bytes()), name=MARKUP, scale="2", draught="-1")
    user.press("Upload")
    user.sees("#outcome", "draught is -1. Give a finite number above 0.")
    user.fill(draught="")
    user.press("Upload")
    user.sees("h1", MARKUP)
    stored = system.client.geometry.get_hull(MARKUP).hydrostatics
    plain = system.client.geometry.import_hull(wigley_file).hulls[0].hydrostatics
    assert stored.volume_m3 == pytest.approx(8 * plain.volume_m3, rel=1e-4)
    user.sees("#hydrostatics", f"Wetted area, S{stored.wetted_area_m2:#.4g}")
    assert user.fits_a_phone()
    assert "Body plan" in user.page.request.get(f"{user.page.url}/lines.html").text()
    user.open("hulls")
    user.sees("#hulls", MARKUP)
    user.lacks("main img")


def test_each_upload_of_one_shape_keeps_its_name_and_a_refused_one_is_not_stored(system, user, wigley_file):
    def upload(name, scale):
        user.open("hulls/new")
        user.fill(hull=file_of("ferry.csv", wigley_file.read_bytes()), name=name, scale=scale)
        user.press("Upload")

    for name, heading in (("North", "North"), ("South", "South"), ("", "ferry.csv")):
        upload(name, "3")
        user.sees("h1", heading)
    upload("North", "4")
    user.sees("#outcome", "Another hull is called North")
    listed = [hull.alias for hull in system.client.geometry.list_hulls() if hull.display_name == "ferry.csv"]
    assert listed == ["South", "North"]


def test_an_uploaded_table_gives_the_numbers_of_the_command(system, user, wigley_file, demihull):
    label = "=" + MARKUP.replace('"', "").replace(";", "")
    table = f"case;hull;separation;speed\n{label};C:\\Yard\\Wigley.CSV;0,5;1.5 2.5\nalone;C:\\Yard\\wigley.csv;;2\n"
    user.queue(file_of("cases.csv", table), [wigley_file], title=MARKUP)
    user.sees("#state", "succeeded")
    user.sees("h1", MARKUP)
    name = next(system.client.batches.list()).name
    printed = demihull("batch", "results", name, "--csv", "--profile", system.profile_path).stdout
    assert user.download("CSV")[1].decode() == printed
    points = json.loads(user.download("JSON")[1])["points"]
    sheet = openpyxl.load_workbook(io.BytesIO(user.download("xlsx")[1])).active
    assert [cell.data_type for cell in sheet["A"]] == ["s"] * 4

    user.press(label)
    totals = [point["total_resistance_n"] for point in points if point["case"] == label]
    column = [text.startswith("Total") for text in user.page.locator("#points th").all_text_contents()].index(True)
    shown = user.page.locator(f"#points td:nth-child({column + 1})").all_text_contents()
    assert list(map(float, shown)) == pytest.approx(totals, rel=1e-3)
    assert user.fits_a_phone()
    user.lacks("main img")

    user.page.go_back()
    user.press("Report")
    user.page.wait_for_selector("body.drawn")
    user.sees("#ranked", label)
    assert user.page.evaluate("origin") == "null"


def test_an_upload_cannot_name_a_file_on_the_server(system, user, wigley_file, tmp_path):
    (case := tmp_path / "secret.toml").write_text(f"[[hull]]\nfile = '{wigley_file}'\n")
    near = [os.path.relpath(wigley_file), "../" * 12 + str(wigley_file), "pyproject.toml", "README.md"]
    rows = "".join(f"{hull},2\n" for hull in (wigley_file, case, *near, "inner.toml"))
    before = list(system.client.batches.list())
    user.queue(file_of("cases.csv", f"hull,speed\n{rows}"), [file_of("inner.toml", case.read_text())])
    user.sees("#outcome", "7 of the 7 cases are bad")
    problems = user.page.locator("#outcome li").all_text_contents()
    assert all("uploaded" in line or "No such file" in line for line in problems), problems
    assert "demihull-upload" not in "".join(problems)

    user.queue(file_of("study.toml", f"speed = 2\n[sweep]\nhull = ['{wigley_file}']\n"))
    user.sees("#outcome", "no file of this name was uploaded")
    assert list(system.client.batches.list()) == before


def test_a_batch_is_followed_cancelled_and_retried(system, user, stuck_batch):
    user.open("queue")
    user.sees("#owners", MARKUP)
    assert user.fits_a_phone()
    user.open("batches")
    user.page.locator("#batches a").first.click()
    user.sees("#progress", "0 of 60 cases solved")
    user.press("Cancel")
    user.sees("#state", "cancelled")
    assert system.client.batches.get(stuck_batch.name).cancelled_count == 60
    user.press("Retry the rest")
    user.page.wait_for_selector("#cancel")
    stuck_batch.release()
    user.sees("#progress", "60 of 60 cases solved")
    user.press("Next")
    user.press("60")
    user.sees("h1", "Case 60")


def test_a_speed_with_no_equilibrium_shows_no_figure(system, user, placements):
    request = {"placements": placements, "speeds_m_s": [0.3, 1.07], "water": {"depth_m": 1.15 * WIGLEY.draught}}
    name = system.client.batches.wait(system.client.batches.submit([Case(inputs={"request": request})]).name).name
    user.open(name.replace("operations", "batches"))
    user.sees("#cases", "No equilibrium")
    user.press("1")
    user.sees("#points thead", "High")
    slow, fast = (row.locator("td").all_text_contents()[3:] for row in user.page.locator("#points tbody tr").all())
    assert (set(fast), "–" in slow) == ({"–"}, False)


def test_a_tank_run_is_watched_live_and_then_shows_its_results_and_samples(system, user):
    gateway = system.client.acquisition
    user.open("tank")
    user.page.click("#rigs a")
    user.sees("#simulated", "not measurements")
    water, speed = (user.page.locator("#channels figure", has_text=name) for name in ("water", "speed"))
    expect(water.locator("output")).to_have_text(re.compile(r"1(5\.0|4\.9)\d* °C"))
    with gateway.hold("virtual-tank") as rig:
        name = rig.arm(RunConditions(planned_speed_m_s=1.5, variant=MARKUP)).name
        # The axis rises to take in the carriage's speed.
        expect(speed.locator("text", has_text=re.compile(r"^(1\.5|2|2\.0)$")).first).to_be_attached()
        assert user.fits_a_phone()
        user.open(f"tank/{name}")
        user.sees("#results", "Resistance")
    run = gateway.get_run(name)
    user.sees("h1", "Simulated run")
    user.sees("#results", f"Resistance{run.resistance_n:#.4g} N")
    user.sees("#samples", f"{run.samples:,}")
    assert user.fits_a_phone()
    file_name, content = user.download("CSV")
    assert (file_name[:10], content) == ("simulated-", b"".join(gateway.export_run(name, "csv")))
    user.open("tank")
    user.sees("#runs", f"{MARKUP} 1.500 {run.resistance_n:#.4g}")
    user.lacks("main img")
    assert user.fetch("tank/runs/99").status == user.fetch("tank/rigs/none").status == 404


def test_an_optimisation_shows_its_gain(system, user, placements):
    pair = [{"hull": placements[0].hull, "y_m": y} for y in (0.3, -0.3)]
    request = OptimiseRequest(start={"request": {"placements": pair, "speeds_m_s": [2]}}, evaluation_limit=10)
    request.start.request.method = METHOD_LINEAR
    request.variables.add(name="separation_m", lower=0.4, upper=1)
    name = system.client.batches.optimise(request).name
    user.open(name.replace("operations", "batches"))
    user.sees("#best", "Gain")
    found = system.client.batches.optimisation(name)
    user.sees("#best", f"{found.gain_percent:.2f}")
    assert len(user.download("CSV")[1].splitlines()) == 1 + len(found.history)
    assert "Effect of each variable" in user.page.request.get(f"{user.page.url}/results.html").text()


def test_another_site_can_change_nothing_and_show_nothing(system, chromium, stuck_batch, tmp_path):
    console = system.profile.console
    (tmp_path / "index.html").write_text(
        f'<form method="post" action="{console}{stuck_batch.path}/cancel"><button>Go</button></form>'
        f'<iframe src="{console}batches"></iframe>'
    )
    with (
        HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as other,
        chromium.new_context() as context,
    ):
        threading.Thread(target=other.serve_forever, args=(0.05,), daemon=True).start()
        page = context.new_page()
        # Another port of the same host is another origin too.
        for host in ("localhost", "127.0.0.1"):
            page.goto(f"http://{host}:{other.server_port}/")
            assert "Batches" not in page.frames[1].content()
            with page.expect_navigation() as navigation:
                page.click("button")
            assert navigation.value.status == 403
        context.close()
        other.shutdown()

    cancel = partial(ask, system, "POST", f"{stuck_batch.path}/cancel")
    assert {cancel().status, cancel(Origin="null").status, cancel(Origin="http://other.test").status} == {403}
    assert cancel(Host="other.test", Origin="http://other.test", Sec_Fetch_Site="same-origin").status == 421
    link = {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"}
    assert ask(system, "GET", stuck_batch.path, **link).status == 200
    assert ask(system, "GET", f"{stuck_batch.path}/results.csv", **link).status == 403
    assert not system.client.batches.get(stuck_batch.name).done
    assert cancel(Origin=console.removesuffix("/")).status == 303
    assert system.client.batches.get(stuck_batch.name).done


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:80", 200), ("[::1]:80", 200), ("tank.test", 200), ("other.test", 421), ("127.0.0.1.other.test", 421)],
)
def test_it_answers_only_to_its_own_names(system, host, status):
    assert ask(system, "GET", "tank", Host=host).status == status


def test_markup_that_got_into_a_page_would_not_run(user):
    user.open("tank")
    with user.page.expect_console_message(lambda message: "Content Security Policy" in message.text):
        user.page.evaluate("document.body.innerHTML = '<img src=x onerror=\"window.ran = true\">'")
    assert not user.page.evaluate("window.ran")
    user.faults.clear()


def test_too_large_an_upload_is_refused_before_it_is_sent(system, user, tmp_path):
    own = {"Sec_Fetch_Site": "same-origin", "Content_Type": "application/x-www-form-urlencoded"}
    assert ask(system, "POST", "hulls/new", Content_Length=str(MOST_BODY_BYTES + 1), **own).status == 413
    assert ask(system, "POST", "sign-in", Content_Length=str(2**20), **own).status == 413
    assert ask(system, "POST", "hulls/new", Transfer_Encoding="chunked", **own).status == 413
    with (path := tmp_path / "large.stl").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    user.open("hulls/new")
    user.fill(hull=path)
    user.press("Upload")
    user.sees("#outcome", "256 MiB")


def test_an_open_page_tells_what_is_down_and_recovers(system, user):
    user.open()
    system.launcher.suspend()
    try:
        system.process("geometry").kill()
        user.sees("h1", "Down: geometry")
        assert user.open("hulls") == 503
        system.process("console").kill()
        user.sees("#stale", "The console cannot be reached")
    finally:
        system.launcher.resume()
    user.sees("h1", "Hulls")
    assert user.page.locator("#stale").is_hidden()
