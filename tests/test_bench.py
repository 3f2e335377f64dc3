from bench.contest import Cell
from bench.measure import Measurement


def test_a_disagreement_or_an_overdraft_is_a_fault():
    def cell(reached, private):
        peer = {"GAP": Measurement(3.0, {"reached": reached, "other": 1}, 0)}
        return Cell("bfs", "grid", Measurement(1.5, {"reached": 9}, 0, private), 100, peer)

    assert (cell(9, 100).faults(), cell(9, 100).ratio("GAP")) == ([], 2)
    assert cell(8, 100).faults() == ["bfs on grid: reached: Sage has 9, and GAP has 8"]
    assert "over the budget" in cell(9, 101).faults()[0]
