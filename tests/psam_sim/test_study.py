import csv
import dataclasses

import pytest

import psam_sim
from psam_sim import CXL, DRAM, OPTANE, Counts, Machine


def test_predictions():
    counts = Counts(small_reads=60, small_writes=20, large_reads=10, large_writes=10, depth=10)
    assert [machine.steps(counts, 2) for machine in (DRAM, CXL, OPTANE)] == [60, 72, 138]
    assert dataclasses.replace(OPTANE, access_seconds=2).predict(counts, 2).seconds == 276
    assert DRAM.predict(counts, 2).seconds == 60 * psam_sim.calibrate() > 0
    assert str(CXL.predict(counts, 2)).startswith("predicted")
    with pytest.raises(ValueError, match="write_cost"):
        Machine("odd", 1, -1)


def test_the_report_stands_alone_beside_its_data(tmp_path):
    page, *tables = psam_sim.study(tmp_path / "report.html", scale=10)
    text = page.read_text()
    assert (
        text.count('src="data:image/png')
        == text.count("src=")
        == text.count("The paper<dd>")
        == len(tables)
        == 6
    )
    blocks = csv.DictReader((tmp_path / "report-block_size.csv").read_text().splitlines())
    assert all(float(row["ratio"]) > 1.2 for row in blocks)
    rows = list(csv.DictReader((tmp_path / "report-omega.csv").read_text().splitlines()))
    for variant in ("Sage", "in place", "all in large memory"):
        work = {
            row["work"]
            for row in rows
            if (row["variant"], row["problem"]) == (variant, "set cover")
        }
        assert len(work) == (1 if variant == "Sage" else 5)
