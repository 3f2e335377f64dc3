import pytest

import sage
from tests import support


@pytest.mark.parametrize(
    "name", ["maximal_independent_set", "maximal_matching", "coloring", "set_cover"]
)
def test_another_seed_gives_another_answer(name):
    first, second = (getattr(sage, name)(support.graph("path"), seed=seed) for seed in (0, 1))
    assert first.to_dict() != second.to_dict()
