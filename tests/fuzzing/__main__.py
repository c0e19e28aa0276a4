"""Fuzzes the parsers with atheris: python -m tests.fuzzing [TARGET…] [libFuzzer's options].

An input's first byte picks its target. One that fails is kept in build/fuzzing: give its path to run it again.
"""

import logging
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

KEPT = Path("build/fuzzing")
_PARSERS = ["demihull", "demihull_acquisition", "demihull_analysis", "demihull_geometry"]
_LIMITS = ["-timeout=20", "-rss_limit_mb=1500", "-max_len=8192", f"-artifact_prefix={KEPT}/", "-verbosity=0"]

with atheris.instrument_imports(include=_PARSERS, exclude=["demihull.v1", "demihull.hydro"]):
    from demihull.runtime.errors import DemihullError
    from tests.fuzzing.targets import TARGETS, furnish


def main():
    names = [each for each in sys.argv[1:] if each in TARGETS] or list(TARGETS)
    options = [each for each in sys.argv[1:] if each not in TARGETS]
    KEPT.mkdir(parents=True, exist_ok=True)
    logging.disable()
    # libFuzzer ends the process itself, so the folder lies where `make fuzz` clears it.
    folder = Path(tempfile.mkdtemp(prefix="work-", dir=KEPT))
    (corpus := folder / "corpus").mkdir()
    furnish(folder)
    chosen = {number: TARGETS[name] for number, name in enumerate(TARGETS) if name in names}
    for number, (_, seeds) in chosen.items():
        for index, seed in enumerate(seeds):
            (corpus / f"{number}-{index}").write_bytes(bytes([number]) + seed)

    def run(data):
        if data and data[0] in chosen:
            with suppress(DemihullError):
                chosen[data[0]][0](data[1:], folder)

    inputs = [] if any(not each.startswith("-") for each in options) else [str(corpus)]
    atheris.Setup([sys.argv[0], *_LIMITS, "-print_final_stats=1", *options, *inputs], run)
    atheris.Fuzz()


main()
