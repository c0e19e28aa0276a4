from functools import partial

from demihull.runtime.serving import run_as_process
from demihull_geometry.service import open_service

run_as_process("geometry", partial(open_service, create_database=True))
