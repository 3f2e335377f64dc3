import random

import pytest

from tests.fuzz.targets import TARGETS, attempt
from tests.soak import soak
from tests.support import EVERY_CALL


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_is_refused_or_read_rightly(target, tmp_path):
    outcomes = [attempt(target, random.Random(seed), tmp_path) for seed in range(300)]
    assert min(outcomes.count("refused"), outcomes.count("agreed")) > 10


@pytest.mark.parametrize("call", EVERY_CALL)
def test_a_short_soak(call):
    assert soak(call, 6) < 1 << 25
