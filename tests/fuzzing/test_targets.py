"""What `make fuzz` starts from."""

from contextlib import suppress

import pytest

from demihull.runtime.errors import DemihullError
from tests.fuzzing.targets import TARGETS, furnish
from tests.tables.damage import damaged_copies


@pytest.mark.parametrize("name", TARGETS)
def test_each_seed_is_read_and_its_damaged_copies_are_read_or_refused(name, tmp_path):
    furnish(tmp_path)
    target, seeds = TARGETS[name]
    for seed in seeds:
        target(seed, tmp_path)
        for spoilt in damaged_copies(seed, 5):
            with suppress(DemihullError):
                target(spoilt, tmp_path)
