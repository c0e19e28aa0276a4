"""Who may call each RPC, and a request by which it reaches an office's things. A new RPC needs its line here."""

from dataclasses import dataclass

READERS = {"viewer", "designer", "tank-operator", "admin", "service"}
SOLVERS = READERS - {"viewer"}
DESIGNERS = SOLVERS - {"tank-operator"}
TANK = SOLVERS - {"designer"}
WORKERS = {"worker"}
RIG = "virtual-tank"

LIST = "the answer holds only the caller's own things"
HELD = "the rig is the operator's, and serves the office that holds it"
NOTHING = "it names nothing that an office stores"

NAME_NO_HULL_OR_JOB = {
    "demihull.v1.EstimatePowerRequest.prediction",  # A result that is handed back is only read.
    "demihull.v1.EstimatePowerRequest.sweep",
    "demihull.v1.CompareMethodsRequest.prediction_settings",  # Its placements are ignored.
    "google.longrunning.ListOperationsRequest.name",  # Ignored.
    "demihull.v1.Variable.name",
    "demihull.v1.GetRigRequest.name",
    "demihull.v1.RouteLeg.name",
}


@dataclass(frozen=True)
class Things:
    hull: str
    batch: str
    search: str
    record: str
    result: str
    campaign: str
    run: str
    hold: str


def rules(its):
    """{rpc: (roles, request)}, where a request may be paired with LIST or HELD, or be NOTHING. Deletions come last."""
    hull, batch, run, result = ({"name": name} for name in (its.hull, its.batch, its.run, its.result))
    places = [{"hull": its.hull}]
    craft = {"placements": places, "froude_numbers": [0.5], "method": "METHOD_LINEAR"}
    cases = [{"inputs": {"request": craft}}]
    reading = {"reading": {"record": its.record}, "speed_m_s": 2}
    tank = {"depth_m": 1.85, "width_m": 3.7}
    source = {"source": {"record": its.record}}
    holding = {"rig": RIG, "hold": its.hold}
    danish = [{"rule": "RULE_DANISH"}]
    axis = {"first": -20, "step": 1, "count": 4}
    return {
        "Health/Check": (READERS | WORKERS, NOTHING),
        "Health/List": (READERS | WORKERS, NOTHING),
        "Health/Watch": (READERS | WORKERS, NOTHING),
        "ServerReflection/ServerReflectionInfo": (READERS, NOTHING),
        "CallerService/GetCaller": (READERS, NOTHING),
        "GeometryService/ImportHull": (SOLVERS, NOTHING),
        "GeometryService/ReimportHull": (SOLVERS, hull),
        "GeometryService/GetHull": (READERS | WORKERS, hull),
        "GeometryService/GetHullGrid": (READERS | WORKERS, hull),
        "GeometryService/GetHullLines": (READERS, hull),
        "GeometryService/GetHullMesh": (READERS, hull),
        "GeometryService/FloatHull": (READERS, hull | {"draught_m": 0.1}),
        "GeometryService/ExportHull": (READERS, hull | {"format": "EXPORT_FORMAT_STL"}),
        "GeometryService/ListHulls": (READERS, (LIST, {})),
        "GeometryService/NameHull": (DESIGNERS, hull | {"alias": "tender"}),
        "GeometryService/HoldHulls": ({"service"}, NOTHING),
        "GeometryService/ReleaseHulls": ({"service"}, NOTHING),
        "HullDesignService/MakeHull": (DESIGNERS, NOTHING),
        "HullDesignService/TransformHull": (DESIGNERS, hull | {"length_m": 2}),
        "HullDesignService/AddBulb": (DESIGNERS, hull | {"protruding_length_m": 0.05, "breadth_m": 5}),
        "HullDesignService/MeasureBulb": (READERS, hull),
        "HullDesignService/VaryHull": (DESIGNERS | WORKERS, hull | {"variation": {}}),
        "HullDesignService/GetVariantGrid": (DESIGNERS | WORKERS, {"grid": hull, "variation": {}}),
        "SolverService/Predict": (SOLVERS, craft),
        "PoweringService/EstimatePower": (SOLVERS, NOTHING),
        "SeriesService/EstimateDesign": (SOLVERS, {"method": 1, "brief": {"placements": places}}),
        "SeriesService/CompareMethods": (SOLVERS, {"brief": {"placements": places, "froude_numbers": [0.5]}}),
        "SeriesService/EvaluateRegression": (SOLVERS, NOTHING),
        "WashService/PredictWash": (SOLVERS, {"craft": craft, "cut_y_m": [2]}),
        "WashService/StreamWashField": (SOLVERS, {"craft": craft, "x_m": axis, "y_m": axis}),
        "WashService/CheckRoute": (SOLVERS, {"craft": craft, "legs": [{"distance_m": -1}], "criteria": danish}),
        "WashService/ChartWash": (SOLVERS, {"craft": craft, "depths_m": [2], "distance_m": 3}),
        "WashService/CompareBulbs": (SOLVERS, {"craft": craft, "bulb_hulls": [its.hull]}),
        "BatchService/CreateBatch": (DESIGNERS, {"header": {"owner": "a"}, "cases": cases, "case_count": 1}),
        "BatchService/CheckBatch": (DESIGNERS, {"cases": cases}),
        "BatchService/Optimise": (DESIGNERS, search_of(its.hull) | {"validate_only": True}),
        "BatchService/GetBatch": (READERS, batch),
        "BatchService/WatchBatch": (READERS, batch),
        "BatchService/ListBatches": (READERS, (LIST, {})),
        "BatchService/ListCaseResults": (READERS, batch),
        "BatchService/GetOptimisation": (READERS, {"name": its.search}),
        "BatchService/RetryBatch": (DESIGNERS, batch),
        "Operations/GetOperation": (READERS, batch),
        "Operations/WaitOperation": (READERS, batch),
        "Operations/ListOperations": (READERS, (LIST, {})),
        "Operations/CancelOperation": (SOLVERS, batch),
        # What it holds of an office is tested beside the service.
        "QueueService/GetQueue": (READERS, NOTHING),
        "QueueService/ListWorkers": ({"admin"}, NOTHING),
        "QueueService/ReportWorker": (WORKERS, NOTHING),
        "WorkService/CheckWorker": (WORKERS, NOTHING),
        "WorkService/ClaimChunk": (WORKERS, NOTHING),
        "WorkService/RenewLease": (WORKERS, NOTHING),
        "WorkService/FinishChunk": (WORKERS, NOTHING),
        "AnalysisService/UploadRecord": (SOLVERS, NOTHING),
        "AnalysisService/DownloadRecord": (READERS, {"name": its.record}),
        "AnalysisService/AnalyseRun": (SOLVERS, reading),
        "AnalysisService/AnalyseWaveCut": (SOLVERS, reading | {"water": tank}),
        "AnalysisService/AnalyseWash": (SOLVERS, reading),
        "AnalysisService/AnalyseSeakeeping": (SOLVERS, reading | {"length_m": 2, "beam_m": 0.2}),
        "AnalysisService/AnalyseWake": (SOLVERS, {"record": its.record}),
        "AnalysisService/AnalyseResistance": (SOLVERS, source | {"length_m": 2, "wetted_area_m2": 1}),
        "AnalysisService/AnalyseComponents": (SOLVERS, source),
        "AnalysisService/CompareCatamaranTests": (SOLVERS, dict.fromkeys(("demihull", "catamaran"), its.result)),
        "AnalysisService/CompareBulbTests": (SOLVERS, dict.fromkeys(("without_bulb", "with_bulb"), its.result)),
        "AnalysisService/PredictCatamaran": (SOLVERS, {"results": [its.result], "separation_m": 0.5}),
        "AnalysisService/RankVariants": (SOLVERS, {"campaign": its.campaign}),
        "AnalysisService/AdviseProbes": (READERS, NOTHING),
        "AnalysisService/GetResult": (READERS, result),
        "AnalysisService/ListResults": (READERS, {"campaign": its.campaign}),
        "AnalysisService/ListCampaigns": (READERS, (LIST, {})),
        "AcquisitionService/ListRigs": (READERS, NOTHING),
        "AcquisitionService/GetRig": (READERS, NOTHING),
        "AcquisitionService/CreateCalibration": (TANK, NOTHING),
        "AcquisitionService/ListCalibrations": (READERS, (LIST, {"rig": RIG})),
        "AcquisitionService/HoldRig": (TANK, (HELD, holding)),
        "AcquisitionService/WatchRig": (READERS, (HELD, {"rig": RIG})),
        "AcquisitionService/MeasureCalibrationPoint": (TANK, (HELD, holding | {"channel": "drag", "duration_s": 0.2})),
        "AcquisitionService/ZeroRig": (TANK, (HELD, holding)),
        "AcquisitionService/StartRun": (TANK, run | {"hold": its.hold}),
        "AcquisitionService/StopRun": (TANK, run | {"hold": its.hold}),
        "AcquisitionService/CheckDrift": (TANK, run | {"hold": its.hold}),
        "AcquisitionService/ArmRun": (TANK, (HELD, holding)),
        "AcquisitionService/GetRun": (READERS, run),
        "AcquisitionService/ListRuns": (READERS, (LIST, {})),
        "AcquisitionService/ExportRun": (READERS, run | {"format": 1}),
        "AcquisitionService/RecalibrateRun": (TANK, run),
        "AcquisitionService/ReleaseRig": (TANK, (HELD, holding)),
        "AcquisitionService/DeleteRun": (TANK, run),
        "AnalysisService/DeleteResult": (TANK, result),
        "Operations/DeleteOperation": (SOLVERS, batch),
        "GeometryService/DeleteHull": (DESIGNERS, hull),
    }


def search_of(hull):
    pair = [{"hull": hull, "y_m": side * 0.3} for side in (1, -1)]
    return {
        "header": {"owner": "ana"},
        "start": {"request": {"placements": pair, "froude_numbers": [0.5], "method": "METHOD_LINEAR"}},
        "variables": [{"name": "separation_m", "lower": 0.4, "upper": 0.9}],
        "evaluation_limit": 10,
    }
