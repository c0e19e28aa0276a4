"""The roles, and the RPCs that each may call. An RPC that is not listed here is open to none."""

from enum import StrEnum


class Role(StrEnum):
    VIEWER = "viewer"
    DESIGNER = "designer"
    TANK_OPERATOR = "tank-operator"
    ADMIN = "admin"
    # For machines.
    SERVICE = "service"
    WORKER = "worker"
    MONITOR = "monitor"


ACT_FOR_ANY_OFFICE = frozenset({Role.SERVICE, Role.WORKER})
READ_METRICS = frozenset({Role.MONITOR, Role.ADMIN})

_DESIGN = frozenset({Role.DESIGNER, Role.ADMIN, Role.SERVICE})
_TANK = frozenset({Role.TANK_OPERATOR, Role.ADMIN, Role.SERVICE})
_SOLVE = _DESIGN | _TANK
_READ = _SOLVE | {Role.VIEWER}
_WORK = frozenset({Role.WORKER})

_RULES: dict[str, dict[frozenset[Role], str]] = {
    "grpc.health.v1.Health": {_READ | _WORK: "Check List Watch"},
    "grpc.reflection.v1alpha.ServerReflection": {_READ: "ServerReflectionInfo"},
    "demihull.v1.CallerService": {_READ: "GetCaller"},
    "google.longrunning.Operations": {
        _READ: "GetOperation ListOperations WaitOperation",
        _SOLVE: "CancelOperation DeleteOperation",
    },
    "demihull.v1.AcquisitionService": {
        _READ: "ListRigs GetRig WatchRig ListCalibrations GetRun ListRuns ExportRun",
        _TANK: "HoldRig ReleaseRig MeasureCalibrationPoint CreateCalibration ArmRun StartRun StopRun CheckDrift "
        "ZeroRig RecalibrateRun DeleteRun",
    },
    "demihull.v1.GeometryService": {
        _READ | _WORK: "GetHull GetHullGrid",
        _READ: "GetHullLines GetHullMesh FloatHull ExportHull ListHulls",
        _SOLVE: "ImportHull ReimportHull",
        _DESIGN: "NameHull DeleteHull",
        frozenset({Role.SERVICE}): "HoldHulls ReleaseHulls",
    },
    "demihull.v1.HullDesignService": {
        _READ: "MeasureBulb",
        _DESIGN: "MakeHull TransformHull AddBulb",
        _DESIGN | _WORK: "VaryHull GetVariantGrid",
    },
    "demihull.v1.BatchService": {
        _READ: "GetBatch WatchBatch ListBatches ListCaseResults GetOptimisation",
        _DESIGN: "CreateBatch CheckBatch Optimise RetryBatch",
    },
    "demihull.v1.AnalysisService": {
        _READ: "DownloadRecord GetResult ListResults ListCampaigns AdviseProbes",
        _SOLVE: "UploadRecord AnalyseRun AnalyseWaveCut AnalyseWash AnalyseSeakeeping AnalyseWake AnalyseResistance "
        "AnalyseComponents CompareCatamaranTests CompareBulbTests PredictCatamaran RankVariants",
        _TANK: "DeleteResult",
    },
    "demihull.v1.QueueService": {_READ: "GetQueue", frozenset({Role.ADMIN}): "ListWorkers", _WORK: "ReportWorker"},
    "demihull.v1.SolverService": {_SOLVE: "Predict"},
    "demihull.v1.PoweringService": {_SOLVE: "EstimatePower"},
    "demihull.v1.SeriesService": {_SOLVE: "EstimateDesign CompareMethods EvaluateRegression"},
    "demihull.v1.WashService": {_SOLVE: "PredictWash StreamWashField CheckRoute ChartWash CompareBulbs"},
    "demihull.v1.WorkService": {_WORK: "CheckWorker ClaimChunk RenewLease FinishChunk"},
}

ROLES_OF_RPC = {
    f"{service}/{method}": roles
    for service, rules in _RULES.items()
    for roles, methods in rules.items()
    for method in methods.split()
}
