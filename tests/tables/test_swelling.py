import json
import subprocess
import sys
from pathlib import Path

import pytest

from demihull._toml import parse_toml


@pytest.mark.skipif(sys.platform != "linux", reason="It needs Linux's limits on a process.")
def test_every_reader_refuses_a_small_file_that_swells_within_5_s_of_cpu_and_500_mb():
    command = [sys.executable, "-m", "tests.tables.swollen"]
    child = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert child.returncode == 0, child.stderr[-2000:]
    outcomes = [json.loads(line) for line in child.stdout.splitlines()]
    assert len(outcomes) > 60
    assert [each for each in outcomes if each[2] != "refused" or each[1] > 2**21] == []


def test_dots_and_digits_in_text_and_comments_are_not_counted():
    text = "a." * 50 + "1" * 300
    document = parse_toml(f"# {text}\na = \"\\\"{text}\"\nb = '''\n{text}''''\nc.d = [{'1.5, ' * 50_000}]")
    assert (document["a"], document["b"], len(document["c"]["d"])) == (f'"{text}', f"{text}'", 50_000)
