"""The client of the analysis service."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from demihull.runtime.channels import Connection
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import analysis_pb2 as pb
from demihull.v1 import analysis_pb2_grpc
from demihull.v1 import analysis_records_pb2 as records_pb
from demihull.v1 import analysis_series_pb2 as series_pb
from demihull.wording import storable

_CHUNK_BYTES = 2**20


class AnalysisClient:
    """Analyses tank records. It is `Client.analysis`. Every call is safe to repeat. See docs/guides/analysis.md."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = analysis_pb2_grpc.AnalysisServiceStub(connection.channel)

    def upload(self, path: str | os.PathLike[str], *, simulated: bool = False, request_id: str = "") -> pb.Record:
        """Stores a raw file. Requests name it by the record's `name`."""
        path = Path(path)
        try:
            with path.open("rb") as file:
                header = pb.RecordHeader(
                    file_name=storable(path.name),
                    size_bytes=path.stat().st_size if path.is_file() else None,
                    request_id=request_id,
                    simulated=simulated,
                )
                return self._connection.ask(self._stub.UploadRecord, _upload(header, file))
        except OSError as error:
            message = f"{path}: the file cannot be read ({error.strerror}). Check its path."
            raise InvalidInputError(message, reason="FILE_UNREADABLE") from None

    def download(self, record: str) -> bytes:
        """A raw file, exactly as it was uploaded."""
        with self._connection.call() as options:
            parts = self._stub.DownloadRecord(pb.DownloadRecordRequest(name=record), **options)
            return b"".join(part.chunk for part in parts)

    def analyse_run(self, request: records_pb.AnalyseRunRequest) -> pb.Result:
        """A calm-water run: its steady window, and the means over it."""
        return self._connection.ask(self._stub.AnalyseRun, request)

    def analyse_wave_cut(self, request: records_pb.AnalyseWaveCutRequest) -> pb.Result:
        """Wave-pattern resistance from longitudinal cuts."""
        return self._connection.ask(self._stub.AnalyseWaveCut, request)

    def analyse_wash(self, request: records_pb.AnalyseWashRequest) -> pb.Result:
        """The wash measures at each probe of a record."""
        return self._connection.ask(self._stub.AnalyseWash, request)

    def analyse_seakeeping(self, request: records_pb.AnalyseSeakeepingRequest) -> pb.Result:
        """The responses to regular head waves."""
        return self._connection.ask(self._stub.AnalyseSeakeeping, request)

    def analyse_wake(self, request: records_pb.AnalyseWakeRequest) -> pb.Result:
        """Viscous resistance from a wake survey."""
        return self._connection.ask(self._stub.AnalyseWake, request)

    def analyse_resistance(self, request: series_pb.AnalyseResistanceRequest) -> pb.Result:
        """A series of runs as coefficients, and extrapolated to the ship."""
        return self._connection.ask(self._stub.AnalyseResistance, request)

    def analyse_components(self, request: series_pb.AnalyseComponentsRequest) -> pb.Result:
        """Resistance split into viscous, induced and wave-pattern parts."""
        return self._connection.ask(self._stub.AnalyseComponents, request)

    def compare_catamaran_tests(self, request: series_pb.CompareCatamaranTestsRequest) -> pb.Result:
        """The interference factors between a demihull and its catamaran."""
        return self._connection.ask(self._stub.CompareCatamaranTests, request)

    def compare_bulb_tests(self, request: series_pb.CompareBulbTestsRequest) -> pb.Result:
        """A bulb's efficiency."""
        return self._connection.ask(self._stub.CompareBulbTests, request)

    def predict_catamaran(self, request: series_pb.PredictCatamaranRequest) -> pb.Result:
        """A catamaran's waves from those measured behind one demihull."""
        return self._connection.ask(self._stub.PredictCatamaran, request)

    def rank_variants(self, request: series_pb.RankVariantsRequest) -> pb.Result:
        """A campaign's variants, ranked by their responses to waves."""
        return self._connection.ask(self._stub.RankVariants, request)

    def advise_probes(self, request: series_pb.AdviseProbesRequest) -> series_pb.ProbeAdvice:
        """Probe positions and record lengths for a tank."""
        return self._connection.ask(self._stub.AdviseProbes, request)

    def get_result(self, name: str) -> pb.Result:
        """With its traces."""
        return self._connection.ask(self._stub.GetResult, pb.GetResultRequest(name=name))

    def delete_result(self, name: str) -> None:
        self._connection.ask(self._stub.DeleteResult, pb.DeleteResultRequest(name=name))

    def list_results(self, campaign: str, *, current: bool = False) -> Iterator[pb.Result]:
        """Oldest first, without their traces. `current` leaves out those that a later analysis replaced."""
        request = pb.ListResultsRequest(campaign=campaign, current=current)
        for page in self._connection.pages(self._stub.ListResults, request):
            yield from page.results

    def list_campaigns(self) -> Iterator[pb.Campaign]:
        for page in self._connection.pages(self._stub.ListCampaigns, pb.ListCampaignsRequest()):
            yield from page.campaigns


def _upload(header: pb.RecordHeader, file: BinaryIO) -> Iterator[pb.UploadRecordRequest]:
    yield pb.UploadRecordRequest(header=header)
    # gRPC's thread may outlive a refused call, and so the open file.
    while not file.closed and (chunk := file.read(_CHUNK_BYTES)):
        yield pb.UploadRecordRequest(chunk=chunk)
