"""Batches and optimisations on a running system, through the command and the client."""

import csv
import io
import json
import re
import sys
from contextlib import closing
from functools import partial
from itertools import islice
from types import SimpleNamespace

import grpc
import numpy as np
import openpyxl
import pytest
from google.longrunning import operations_pb2, operations_pb2_grpc

import demihull as library
from demihull.client import InvalidInputError, NotFoundError, catamaran
from demihull.runtime.errors import AlreadyExistsError, FailedPreconditionError
from demihull.runtime.offices import acting_for
from demihull.sessions import Session
from demihull.v1 import batch_pb2_grpc, work_pb2, work_pb2_grpc
from demihull.v1.batch_pb2 import Batch, CreateBatchRequest, OptimiseRequest
from demihull.workflows.batches.submitting import read_source, submit
from demihull_cli.main import main
from demihull_solver.rpc.hull_source import HullSource
from tests import closed_forms
from tests.browser import PHONE, resize, scrolls_sideways, traces
from tests.closed_forms import CHECK_FROUDE, CHECK_VALUES, WIGLEY
from tests.running_system import eventually
from tests.system.batching import case

LABEL = "=1+1 <b>é</b>"
# In water this deep the hull would touch the bottom at the second speed, just under the critical one.
BAR = 1.15 * WIGLEY.draught
OVER_THE_BAR = [0.3, 1.07]


@pytest.fixture
def command(system, monkeypatch, capsys):
    """Runs `demihull` in this process. It finds the system through the data folder."""

    def run(*arguments, status=0):
        monkeypatch.setenv("DEMIHULL_HOME", str(system.data_dir))
        monkeypatch.setattr(sys, "argv", ["demihull", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert (ended.value.code or 0) == status, printed.err
        return SimpleNamespace(stdout=printed.out, stderr=printed.err)

    return run


@pytest.fixture
def batch(command):
    return partial(command, "batch")


@pytest.fixture
def channel(system):
    with grpc.insecure_channel(system.profile.solver, [("grpc.enable_http_proxy", 0)]) as opened:
        yield opened


@pytest.fixture
def write(wigley_file):
    def written(name, text):
        wigley_file.with_name(name).write_text(text, encoding="utf-8")
        return wigley_file.with_name(name)

    return written


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_table_gives_the_check_values_in_order_in_every_format(batch, write, tmp_path):
    froude = " ".join(map(str, CHECK_FROUDE))
    lines = [f"{LABEL},wigley.csv,,,0.54", "shallow,wigley.csv,0.4,,", "channel,wigley.csv,1.85,3.7,", ",wigley.csv,,,"]
    table = write(
        "t.csv",
        "case,hull,depth,width,separation,method,froude\n" + "".join(f"{each},linear,{froude}\n" for each in lines),
    )
    name = json.loads(batch("submit", table, "--json", "--request-id", "night", "--owner", "ann").stdout)["name"]
    rows = rows_of(batch("wait", name, "--csv", "-o", tmp_path / "r.xlsx").stdout)
    assert list(rows[0])[:2] == ["case", "froude"]
    assert [row["case"] for row in rows[::6]] == ["'" + LABEL, "shallow", "channel", "4"]
    expected = np.ravel([CHECK_VALUES[each][3] for each in ("catamaran", "shallow", "channel", "deep")])
    assert [1000 * float(row["wave_coefficient"]) for row in rows] == pytest.approx(expected, rel=5e-3)

    totals = [float(row["total_resistance_n"]) for row in rows]
    document = json.loads(batch("results", name, "--json").stdout)
    assert [point["total_resistance_n"] for point in document["points"]] == totals
    assert document["cases"][0]["outcome"]["objective_value"] == pytest.approx(np.mean(totals[:6]))
    header, *cells = openpyxl.load_workbook(tmp_path / "r.xlsx").active.rows
    assert [row[[cell.value for cell in header].index("total_resistance_n")].value for row in cells] == totals
    assert (cells[0][0].value, cells[0][0].data_type) == (LABEL, "s")

    assert batch("submit", table, "--request-id", "night", "--owner", "ann").stdout.strip() == name
    assert [row["name"] for row in rows_of(batch("list", "--owner", "ann", "--csv").stdout)] == [name]


def test_all_bad_rows_are_listed_together_and_nothing_is_queued(system, batch, write):
    rows = ["wigley.csv,0.6,,", "wigley.csv,wide,,", "absent.stl,0.6,,", "wigley.csv,0.1,,", "wigley.csv,0.6,0.05,"]
    rows += ["wigley.csv,0.6,,99", "absent.stl,0.7,,", ",0.6,,"]
    before = len(list(system.client.batches.list()))
    errors = batch("submit", write("bad.csv", "\n".join(["hull,separation,depth,temperature", *rows])), status=2).stderr
    lines = [line for line in errors.splitlines() if not line.startswith("note")]
    causes = ["row 3: `separation` is 'wide'", "rows 4, 8: absent.stl", "row 5: Hulls 1 and 2 overlap", "row 6: Hull 1"]
    causes += ["row 7: `temperature` is 99", "row 9: `hull` is empty", "7 of the 8 cases are bad"]
    assert [cause in line for cause, line in zip(causes, lines, strict=True)] == [True] * 7, errors
    assert len(list(system.client.batches.list())) == before


def test_the_service_itself_takes_all_of_a_batch_or_none(system, hull, channel):
    batches, cases = system.client.batches, [case(hull, 0.6), case(hull, 0.01), case("hulls/none", 0.6)]
    with pytest.raises(InvalidInputError, match=r"Case 2: .*overlap"):
        batches.submit(cases, owner="nobody")
    assert {number: error.reason for number, error in batches.check(cases).items()} == {
        2: "HULLS_OVERLAP",
        3: "HULL_NOT_FOUND",
    }
    cut_off = CreateBatchRequest(header={"owner": "nobody"}, case_count=2, cases=cases[:1])
    with pytest.raises(grpc.RpcError, match="case_count is 2"):
        batch_pb2_grpc.BatchServiceStub(channel).CreateBatch(iter([cut_off]))
    assert not list(batches.list(owner="nobody"))
    batches.submit(cases[:1], request_id="once")
    with pytest.raises(AlreadyExistsError):
        batches.submit([case(hull, 0.7)], request_id="once")


def test_a_batch_is_a_standard_operation_with_paged_results_and_is_reused_only_in_its_office(
    system, hull, wigley_file, channel
):
    batches, cases = system.client.batches, [case(hull, 0.4 + number / 77) for number in range(7)]
    name = batches.submit(cases).name
    operation = operations_pb2_grpc.OperationsStub(channel).WaitOperation(
        operations_pb2.WaitOperationRequest(name=name), timeout=60
    )
    assert operation.response.Unpack(done := Batch())
    assert (done.succeeded_count, done.reused_count) == (7, 0)
    assert [result.number for result in batches.results(name, page_size=3)] == list(range(1, 8))
    again = batches.submit(cases[::-1])
    assert (again.done, again.reused_count) == (True, 7)
    assert [each.outcome for each in batches.results(again.name)] == [each.outcome for each in batches.results(name)][
        ::-1
    ]
    assert [each.name for each in islice(batches.list(page_size=1), 2)] == [again.name, name]
    with acting_for("rival"):
        with pytest.raises(NotFoundError):
            batches.get(name)
        assert system.client.geometry.import_hull(wigley_file).hulls[0].name == hull
        theirs = batches.wait(batches.submit(cases).name, 60)
        assert (theirs.succeeded_count, theirs.reused_count) == (7, 0)


def test_a_small_job_overtakes_a_large_one_whose_results_can_be_read_meanwhile(system, hull, batch):
    batches = system.client.batches
    large = batches.submit(
        [case(hull, each, np.linspace(0.02, 0.03, 400)) for each in np.linspace(1, 2, 1000)], owner="large"
    )
    assert batches.wait(batches.submit([case(hull, 0.4321)], owner="small").name, 60).succeeded_count == 1
    assert system.client.solver.predict(hull, froude_numbers=0.5, method="linear", queue=True).total_resistance_n > 0
    progress = next(each for each in batches.watch(large.name) if each.HasField("remaining_s"))
    assert progress.remaining_s > 0
    assert next(batches.results(large.name, state=Batch.STATE_SUCCEEDED, page_size=1)).outcome.prediction.points
    cancelled = json.loads(batch("cancel", large.name, "--json").stdout)
    assert cancelled["state"] == "STATE_CANCELLED"
    assert progress.succeeded_count <= cancelled["succeeded_count"] == 1000 - cancelled["cancelled_count"] < 500
    batches.delete(large.name)


def test_a_case_whose_hull_has_gone_fails_alone_and_succeeds_on_a_retry(system, hull, batch):
    client = system.client
    doomed = client.design.make_wigley(length_m=2).name
    workers = system.process("workers").children()
    try:
        for worker in workers:
            worker.suspend()
        name = client.batches.submit([case(hull, 0.611), case(doomed, 0.6), case(hull, 0.612)]).name
        # As if the geometry service had lost it.
        with closing(HullSource(system.profile.geometry)) as source:
            source.release(name)
        client.geometry.delete_hull(doomed)
    finally:
        for worker in workers:
            worker.resume()
    done = batch("wait", name, "--csv", status=1)
    assert [(row["case"], bool(row["total_resistance_n"]), row["error"][:14]) for row in rows_of(done.stdout)[1:4]] == [
        ("1", True, ""),
        ("2", False, "No stored hull"),
        ("3", True, ""),
    ]
    assert "Case 2 failed: No stored hull" in batch("status", name).stderr
    client.design.make_wigley(length_m=2)
    batch("retry", name)
    assert client.batches.wait(name, 60).succeeded_count == 3


def test_free_running_cases_give_what_predict_and_power_give(system, batch, command, write, wigley_file):
    table = (
        "case;hull;froude;transom;attitude;tow_height (mm);propulsor;brake_power (kW);frontal_area (m²);objective\n"
        "jets;wigley.csv;0,5 0,8;open;;200;waterjet;0,02;0,1;brake power\n"
        "held;wigley.csv;0,5;;rest;;;;;\n"
    )
    *jets, held = rows_of(batch("wait", batch("submit", write("powered.csv", table)).stdout.strip(), "--csv").stdout)
    options = [wigley_file, "--profile", system.profile_path, "--json", "--froude", "0.5,0.8"]
    options += ["--transom", "open", "--tow-height", 0.2]
    predicted = json.loads(command("predict", *options).stdout)["points"]
    assert [{name: json.loads(row[name]) for name in predicted[0]} for row in jets] == predicted
    assert (held["trim_deg"], held["brake_power_w"], held["method"]) == ("0.0", "", "METHOD_FREE_RUNNING")

    alone = json.loads(
        command("power", *options, "--propulsor=waterjet", "--brake-power=20", "--frontal-area=0.1").stdout
    )
    low, brake, high = (
        np.array([each[f"brake_power{edge}_w"] for each in alone["points"]]) for edge in ("_low", "", "_high")
    )
    assert [float(row["brake_power_w"]) for row in jets] == pytest.approx(brake)
    assert float(jets[0]["objective_value"]) == pytest.approx(brake.mean())
    assert float(jets[0]["objective_uncertainty"]) == pytest.approx((high - low).mean() / 2)
    assert float(jets[0]["speed_reached_m_s"]) == pytest.approx(alone["speed_reached"]["speed_m_s"])
    assert "EFFICIENCY_ASSUMED" in jets[0]["warnings"]

    bad = write("powered.csv", table.replace("0,02;0,1", "0,02;-1"))
    assert "row 2: `frontal_area` is -1" in batch("submit", bad, status=2).stderr


def test_a_speed_with_no_equilibrium_has_no_figures_and_wins_no_ranking(batch, write, tmp_path, open_page):
    text = f"hull = 'wigley.csv'\nspeed = {OVER_THE_BAR}\n[sweep]\ndepth = [{BAR}, 0.5]\nseparation = [0.6, 0.9]\n"
    text = text.replace("[sweep]", "[[sweep]]") + f"[[sweep]]\ndepth = [{BAR}]\nweights = [[1, 0]]\nseparation = [2]"
    name = batch("submit", write("bar.toml", text)).stdout.strip()
    rows = rows_of(batch("wait", name, "--csv", "--report", tmp_path / "r.html").stdout)
    assert [row["no_equilibrium"] == "true" for row in rows] == [False, True] * 2 + [False] * 4 + [False, True]
    for row in rows:
        assert {row[name] == "" for name in ("total_resistance_n", "trim_deg")} == {row["no_equilibrium"] == "true"}
    assert [bool(row["objective_value"]) for row in rows[::2]] == [False, False, True, True, True]
    assert rows[8]["objective_value"] == rows[8]["total_resistance_n"]
    assert len(re.findall(r"\d +no equilibrium\n", batch("results", name).stdout)) == 3

    page = open_page(tmp_path / "r.html")
    assert set(page.locator("#ranked td:nth-child(2)").all_text_contents()) == {"3", "4", "5"}
    assert "2 cases are not ranked" in page.text_content("#warnings")
    assert [tau[1] for tau in traces(page, "tau-map")["τ"]["z"]] == [None] * 3
    assert np.isnan(traces(page, "resistance")["Case 5"]["y"][1])


def test_a_worker_with_another_solver_is_turned_away(channel):
    with pytest.raises(grpc.RpcError, match="Install the same release"):
        work_pb2_grpc.WorkServiceStub(channel).ClaimChunk(work_pb2.ClaimChunkRequest(solver_version="0.0.1+old"))


def test_insels_study_charts_the_check_values_and_its_variants_equal_direct_solves(
    system, batch, write, pytestconfig, tmp_path, open_page
):
    client, examples = system.client, pytestconfig.rootpath / "examples"
    assert len(list(read_source(examples / "insel-study.toml").entries())) == 52
    # Two of its thirteen hulls, since each takes a while to make.
    head, first_sweep, *_ = (examples / "insel-study.toml").read_text(encoding="utf-8").split("[[sweep]]")
    text = f"{head}[[sweep]]{first_sweep.replace('6, 8, 10, 12, 14', '10, 14')}"
    study = write("insel.toml", text.replace('"wigley.csv"', repr(str(examples / "wigley.csv"))))
    name = batch("submit", study, "--title", LABEL).stdout.strip()
    batch("wait", name, "--report", tmp_path / "r.html")
    results = list(client.batches.results(name))
    parent = client.geometry.import_hull(examples / "wigley.csv").hulls[0].name
    slender = client.design.transform_hull(parent, length_m=1.8, length_beam_ratio=14, beam_draught_ratio=1.6).name
    direct = client.solver.predict(catamaran(slender, 0.9), froude_numbers=0.5, method="linear")
    assert results[7].outcome.prediction.points[30].wave_coefficient == pytest.approx(
        direct.wave_coefficient[0], rel=1e-9
    )

    page = open_page(tmp_path / "r.html")
    assert page.text_content("h1") == LABEL
    page.select_option("#tau-map-menu", label="L/B 10")
    chart = eventually(lambda: traces(page, "tau-map")["τ"])
    assert chart["y"] == [0.2, 0.3, 0.4, 0.5]
    tau = np.divide(CHECK_VALUES["catamaran"][3], CHECK_VALUES["deep"][3])
    assert np.interp(CHECK_FROUDE, chart["x"], chart["z"][1]) == pytest.approx(tau, rel=5e-3)
    best = min(results, key=lambda result: result.outcome.objective_value)
    assert page.locator("#ranked tbody tr:first-child td").all_text_contents()[:2] == ["1", best.label]
    assert "favours the lighter" in page.text_content("#warnings")
    resize(page, PHONE)
    assert not scrolls_sideways(page)


def test_the_optimiser_finds_the_separation_that_a_fine_sweep_finds(system, hull):
    batches, froude, weights, start = system.client.batches, (0.23, 0.27), (3, 1), 0.25
    separations = np.linspace(0.25, 1.8, 776)
    sweep = batches.submit([case(hull, each, froude) for each in separations])
    request = OptimiseRequest(
        start=case(hull, start, froude).inputs, variables=[{"name": "separation_m", "lower": 0.25, "upper": 1.8}]
    )
    request.start.objective.weights.extend(weights)
    found = batches.optimisation(batches.wait(batches.optimise(request).name, 60).name)
    totals = [
        np.average([point.total_resistance_n for point in result.outcome.prediction.points], weights=weights)
        for result in batches.results(batches.wait(sweep.name, 60).name)
    ]
    assert (np.diff(np.sign(np.diff(totals))) > 0).sum() > 1, "the test needs several hollows"
    assert found.converged
    assert found.best.values[0] == pytest.approx(separations[np.argmin(totals)], abs=0.002)
    assert found.gain == pytest.approx(totals[0] - min(totals), rel=1e-3)

    def exact(separation):
        pair = [(WIGLEY, 0, side * separation / 2) for side in (1, -1)]
        density = found.best.outcome.prediction.water.density_kg_m3
        return np.average(
            [closed_forms.resistance(pair, speed, density=density) for speed in WIGLEY.speeds(froude)], weights=weights
        )

    assert abs(found.gain - (exact(start) - exact(found.best.values[0]))) < found.gain_uncertainty < found.gain


def test_optimising_a_hull_outlives_its_workers_and_gives_a_file_of_the_same_displacement(
    system, batch, write, tmp_path, open_page
):
    client = system.client
    text = (
        "hull = 'wigley.csv'\nmethod = 'linear'\nfroude = [0.5, 0.7]\nseparation = 0.5\n[optimise]\nevaluations = 12\n"
    )
    study = write("o.toml", text + "length = [1.7, 2.1]\nseparation = [0.3, 1.2]\nmax_overall_beam = 1.0\n")
    name = batch("submit", study).stdout.strip()
    early = eventually(lambda: client.batches.optimisation(name).history)
    for worker in system.process("workers").children():
        worker.kill()
    done = batch("wait", name, "--json", "--best-hull", tmp_path / "best.stl", "--report", tmp_path / "r.html")
    found = client.batches.optimisation(name)
    assert json.loads(done.stdout)["gain"] == found.gain > 0
    assert len(early) < len(found.history) == 12
    assert found.history[: len(early)] == list(early)
    assert any("overall beam" in each.problem for each in found.history)

    start, best = found.start.outcome.prediction, found.best.outcome.prediction
    assert [point.speed_m_s for point in best.points] == pytest.approx(WIGLEY.speeds([0.5, 0.7]))
    [written] = client.geometry.import_hull(tmp_path / "best.stl").hulls
    assert found.best.values[1] + written.hydrostatics.beam_m <= 1.0
    direct = client.solver.predict(
        catamaran(written.name, found.best.values[1]), speeds_m_s=WIGLEY.speeds([0.5, 0.7]), method="linear"
    )
    assert direct.message.displacement_kg == pytest.approx(start.displacement_kg, rel=1e-5)
    assert direct.total_resistance_n.mean() == pytest.approx(found.start.outcome.objective_value - found.gain, rel=1e-4)
    assert (
        traces(open_page(tmp_path / "r.html"), "history")["Best so far"]["y"][-1] == found.best.outcome.objective_value
    )


def test_a_free_running_gain_has_its_share_of_the_band_and_none_is_claimed_without_equilibrium(system, hull):
    def optimised(speeds, **water):
        start = {"request": {"placements": catamaran(hull, 0.4), "speeds_m_s": speeds, "water": water}}
        request = OptimiseRequest(start=start, evaluation_limit=10)
        request.variables.add(name="separation_m", lower=0.4, upper=0.9)
        return batches.optimisation(batches.wait(batches.optimise(request).name, 60).name)

    batches = system.client.batches
    found = optimised([2.1])
    start, best = (
        system.client.solver.predict(catamaran(hull, each), speeds_m_s=2.1) for each in (0.4, *found.best.values)
    )
    assert found.gain == pytest.approx((start.total_resistance_n - best.total_resistance_n)[0])
    band = np.mean([each.total_resistance_high_n - each.total_resistance_n for each in (start, best)])
    assert found.gain_uncertainty == pytest.approx(0.8 * band, rel=0.02)
    with pytest.raises(FailedPreconditionError, match=r"ruled out.*equilibrium"):
        optimised(OVER_THE_BAR[1:], depth_m=BAR)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[optimise]\nseparation = [0.4, 1]", '"separation" is for a pair'),
        ("[optimise]\nlength = [2, 1]", '"length" runs from 2 to 1'),
        ("[optimise]\nprismatic = [60, 70]", '"prismatic" is 60'),
        ("[optimise]\nbulb_length = [0, 0.1]", "both a length and a breadth"),
        ("length = 2\nlength_beam = 9\n[optimise]\nbeam_draught = [1, 2]", "displacement, which must stay"),
        ("weights = [1, 2]\n[optimise]\nlength = [1, 2]", "weights number 2, and the speeds 17"),
        ("temperature = 99\n[optimise]\nlength = [1, 2]", '"temperature" is 99'),
    ],
)
def test_a_hopeless_optimisation_is_refused_at_once(system, write, text, cause):
    source = read_source(write("hopeless.toml", f"hull = 'wigley.csv'\n{text}"))
    with pytest.raises(InvalidInputError, match=cause):
        submit(Session(lambda: system.client), source, OptimiseRequest().header)


def test_an_optimisation_with_no_design_allowed_fails_with_the_reason(system, hull):
    request = OptimiseRequest(
        start=case(hull, 0.6).inputs, variables=[{"name": "separation_m", "lower": 0.01, "upper": 0.1}]
    )
    name = system.client.batches.wait(system.client.batches.optimise(request).name, 60).name
    with pytest.raises(FailedPreconditionError, match=r"ruled out.*overlap"):
        system.client.batches.optimisation(name)


def test_the_library_gives_the_same_on_a_system_and_stores_only_a_batchs_hulls(system, write):
    def stored():
        return {hull.name for hull in system.client.geometry.list_hulls()}

    hull, before = library.hull.make.wigley(length=2.345), stored()
    asked = {"froude": [0.4, 0.5], "method": "linear"}
    with library.connect(system.profile_path):
        queued = library.predict(hull, queue=True, **asked)
        assert stored() == before
        table = write("library.csv", "hull,scale,froude,method\nwigley.csv,1.234,0.5,linear\n")
        results = library.batch.wait(library.batch.submit(table))
        assert len(stored() - before) == 1
    assert library.predict(hull, **asked).to_dict()["points"] == queued.to_dict()["points"]
    assert results.scale.tolist() == [1.234]
    with pytest.raises(InvalidInputError, match="needs a running system"):
        library.predict(hull, queue=True)


def test_with_no_system_the_command_says_how_to_start_one(demihull):
    assert "demihull up" in demihull("batch", "list", status=2).stderr
