"""Takes in uploads: picks the reader, stores the hulls, and remembers the answer."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from demihull.runtime.errors import InvalidInputError
from demihull.runtime.metrics import count_lookups
from demihull.v1.common_pb2 import Placement, Water
from demihull.v1.geometry_pb2 import ImportHullResponse, ImportOptions
from demihull_geometry.importing import soundness
from demihull_geometry.importing.placing import PlacedHulls
from demihull_geometry.importing.steps import craft_of, craft_of_case, craft_of_skin
from demihull_geometry.rpc import messages
from demihull_geometry.rpc.upload import Upload
from demihull_geometry.store.hulls import HullStore

_AT_ONCE = 2
"""Imports that run together. Each may need over a gigabyte."""


class Intake:
    def __init__(self, store: HullStore) -> None:
        self._store = store
        self._turn = threading.Semaphore(_AT_ONCE)

    def import_file(self, upload: Upload) -> ImportHullResponse:
        key, temporary = upload.key, upload.header.temporary
        response = self._store.recall_import(key, temporary=temporary)
        count_lookups("imports", hits=response is not None, misses=response is None)
        if response is not None:
            return response
        with self._turn:
            # The same upload may have been read during the wait.
            if (response := self._store.recall_import(key, temporary=temporary)) is None:
                response = self._read(upload)
                self._store.keep_import(key, response)
        return response

    def reimport(self, name: str, options: ImportOptions, temporary: bool) -> ImportHullResponse:
        hull = self._store.hull(name)
        skin = self._store.skin(hull.name)
        warnings = messages.lasting_warnings(hull, refloated=options.HasField("flotation"))
        # The checks are made again, at the new waterline.
        warnings = tuple(warning for warning in warnings if warning.code not in soundness.CODES)
        with self._turn, blaming(hull.alias or hull.display_name):
            craft = craft_of_skin(skin, messages.options_of(options), warnings)
            return self._kept(craft, hull.display_name, temporary)

    def _read(self, upload: Upload) -> ImportHullResponse:
        # The readers are slow to import, and a file that was seen before needs none.
        from demihull_geometry.formats import unpack
        from demihull_geometry.offsets import is_michlet, read_michlet
        from demihull_geometry.rpc.reading import read_surface

        data, file_name = unpack(upload.data, upload.file_name)
        options = messages.options_of(upload.header.options)
        if not is_michlet(data, file_name):
            raw = read_surface(data, file_name)
            with blaming(upload.file_name):
                return self._kept(craft_of(raw, options), upload.file_name, upload.header.temporary)

        case = read_michlet(data, file_name, {each.file_name: each.content for each in upload.header.companions})
        with blaming(upload.file_name):
            craft = craft_of_case([(hull.surface, hull.x, hull.y) for hull in case.hulls], options)
            response = self._kept(craft, upload.file_name, upload.header.temporary)
        response.speeds_m_s.extend(case.speeds)
        water = Water(density_kg_m3=case.density, kinematic_viscosity_m2_s=case.viscosity, depth_m=case.depth)
        response.water.CopyFrom(water)
        return response

    def _kept(self, craft: PlacedHulls, display_name: str, temporary: bool) -> ImportHullResponse:
        hulls = []
        for hull in craft.hulls:
            description = messages.hull_message(hull.skin, display_name, hull.warnings, hull.notes)
            hulls.append(self._store.add(hull.skin, description, temporary=temporary))
        placements = [Placement(hull=hulls[place.hull].name, x_m=place.x, y_m=place.y) for place in craft.places]
        return ImportHullResponse(hulls=hulls, placements=placements)


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Starts the message of any refusal with the name of the file or hull."""
    try:
        yield
    except InvalidInputError as error:
        raise error.reworded(f"{source}: {error.template}") from None
