import csv
import dataclasses

import pytest

import psam_sim
import sage
from psam_sim import CXL, DRAM, OPTANE, Counts, Machine
from psam_sim._study._commentary import SECTIONS
from sage.command import main


def test_predictions():
    counts = Counts(small_reads=60, small_writes=20, large_reads=10, large_writes=10, depth=10)
    assert [machine.steps(counts, 2) for machine in (DRAM, CXL, OPTANE)] == [60, 72, 138]
    assert dataclasses.replace(OPTANE, access_seconds=2).predict(counts, 2).seconds == 276
    assert DRAM.predict(counts, 2).seconds == 60 * psam_sim.calibrate() > 0
    assert str(CXL.predict(counts, 2)).startswith("predicted")
    with pytest.raises(ValueError, match="write_cost"):
        Machine("odd", 1, -1)


def test_the_report_stands_alone_beside_its_data(tmp_path, fixed_costs):
    page, *tables = psam_sim.study(tmp_path / "report.html", scale=10)
    text = page.read_text()
    assert (
        text.count('src="data:image/svg+xml')
        == text.count("src=")
        == text.count("The paper<dd>")
        == len(tables)
        == len(list(tmp_path.glob("report-*.svg")))
        == 10
    )
    for row in csv.DictReader((tmp_path / "report-scalability.csv").read_text().splitlines()):
        assert 0.5 < float(row["modelled on 96"]) < float(row["work over depth"])
    sizes = csv.DictReader((tmp_path / "report-filter_size.csv").read_text().splitlines())
    plain, packed = (int(row["graph bytes"]) for row in sizes if row["graph"] == "uniform")
    assert plain > 2 * packed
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

    systems = list(csv.DictReader((tmp_path / "report-systems.csv").read_text().splitlines()))
    assert len({row["problem"] for row in systems}) == 18
    assert {row["kind"] for row in systems} == {"measured", "simulated"}
    assert not any("GBBS" in row["system"] for row in systems)


def test_a_graph_of_ones_own(tmp_path):
    sage.write(sage.generate.kronecker(8, directed=True), graph := tmp_path / "mine.el")
    command = [
        "psam",
        "study",
        "-o",
        str(tmp_path / "r.html"),
        "--graph",
        str(graph),
        "--scale",
        "10",
    ]
    assert main([*command, "--algorithm", "core_numbers", "--threads", "1"]) == 0
    text = (tmp_path / "r.html").read_text()
    assert all(part in text for part in ("mine.el", "on 1 threads", "read as undirected"))
    assert "Table 4" not in text
    assert main([*command, "--algorithm", "sorting"]) == 1


def test_the_text_names_the_losses_in_its_data():
    def verdict(shares):
        rows = zip((1, 4, 16), shares, strict=True)
        facts = {"problem": "set cover", "variant": "in place"}
        return SECTIONS["omega"].verdict([facts | {"omega": w, "over Sage": x} for w, x in rows])

    assert "loses" not in verdict([1, 2, 3])
    assert "loses to it on set cover up to ω = 4" in verdict([0.5, 0.9, 3])
    assert "set cover at every ω" in verdict([0.5, 0.6, 0.7])
