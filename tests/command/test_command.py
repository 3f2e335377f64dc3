import json
import os
import re
import subprocess
import sys

import pytest

import sage
from sage.algorithms.centrality import _pagerank
from sage.command import _gbbs, main
from tests import support


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.txt").write_text("10 20 1\n20 30 2\n40 50 3\n")


@pytest.fixture
def ask(capsys):
    def ask(line):
        assert main([*line.split(), "--json"]) == 0
        out, err = capsys.readouterr()
        assert err == ""
        return json.loads(out)

    return ask


def test_wiki_vote(ask):
    made = ask(f"convert {support.public('snap/wiki-Vote.txt')} wv.sgr --undirected")
    assert (made["vertices"], made["edges"], made["duplicates_merged"]) == (7115, 100_762, 2927)
    assert ask("connected-components wv.sgr --verify")["components"] == 24
    assert ask("bfs wv.sgr --source 30 --verify")["reached"] == 7066
    assert ask("pagerank wv.sgr --verify")["top_scores"][0]["vertex"] == 2565
    assert ask("check wv.sgr")["sound"]


@pytest.mark.parametrize(
    ("line", "figures"),
    [
        ("weighted-bfs --source 10", {"reached": 3, "greatest_distance": 3}),
        ("bellman-ford --source 10 --method rounds", {"greatest_distance": 3}),
        ("shortest-paths --source 10 --cutoff 2", {"reached": 2}),
        ("widest-path --source 30 --method bellman-ford", {"least_width": 1}),
        ("betweenness --source 10 --source 30", {}),
        ("spanner -k 2 --seed 1", {"spanner_edges": 3}),
        ("low-diameter-decomposition --beta 0.0001", {"clusters": 2}),
        ("connected-components --method ldd", {"components": 2}),
        ("spanning-forest", {"forest_edges": 3, "trees": 2}),
        ("biconnected-components", {"blocks": 3, "articulation_points": 1, "bridges": 3}),
        ("maximal-independent-set", {}),
        ("maximal-matching", {"matched_edges": 2}),
        ("coloring", {"colors": 2}),
        ("set-cover --element 10 --element 30", {"sets": 1, "uncoverable": 0}),
        ("core-numbers --method buckets", {"largest_core_number": 1}),
        ("densest-subgraph", {"density": 0.6}),
        ("triangle-count --method filter", {"triangles": 0}),
        ("betweenness --samples 2 --seed 3", {}),
        ("multi-source-bfs --source 10 --source 40", {"sources": 2}),
        ("strongly-connected-components --directed", {"components": 5}),
        ("minimum-spanning-forest", {"weight": 6}),
        ("pagerank --personalize 10 --use-weights", {"converged": True}),
        ("clustering", {"triangles": 0, "average_coefficient": 0}),
        ("clique-count -k 2", {"cliques": 3}),
        ("label-propagation --max-iterations 1", {"communities": 4}),
        ("local-cluster --source 40", {"cluster_vertices": 2, "conductance": 0}),
    ],
)
def test_each_problem(ask, line, figures):
    found = ask(f"{line} edges.txt --verify --cost -o out.tsv")
    assert figures.items() <= found.items()
    assert (found["verified"], found["cost"]["large_writes"]) == (True, 0)
    assert main([*line.split(), "edges.txt"]) == 0


def test_a_warm_start(ask):
    assert ask("pagerank edges.txt -o scores.parquet")["iterations"] > 10
    assert ask("pagerank edges.txt --start scores.parquet --verify")["iterations"] == 1


def test_the_shared_options(ask, tmp_path):
    found = ask("bfs edges.txt --source 20 --directed --cost --verify --threads 3 -o out.csv")
    assert (found["reached"], found["verified"], found["cost"]["large_writes"]) == (2, True, 0)
    assert found["cost"]["large_reads"] > 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1:4] == ["10,,", "20,0,20", "30,1,20"]


@pytest.mark.parametrize("family", ["kronecker --scale 6", "uniform --scale 6", "grid --rows 8"])
def test_generate_and_info(ask, family):
    made, info = ask(f"generate {family} g.sgr --weights 3 4"), ask("info g.sgr")
    assert (info["vertices"], info["edges"], info["greatest_weight"]) == (64, made["edges"], 4)


def test_compression_and_placement(ask):
    ask("convert edges.txt g.sgr --compress --block-size 128")
    sockets = ask("topology")["sockets"]
    replicas = ask("replicate g.sgr " + " ".join(f"{i}.sgr" for i in range(sockets)))["placement"]
    for placement in ("dram", "interleave", replicas):
        assert ask(f"bfs g.sgr --source 10 --placement {placement}")["reached"] == 3
    info = ask("info g.sgr --placement dram")
    assert (info["compressed"], info["placement"]) == (True, "dram")
    assert sum(part["resident_bytes"] for part in info["pages"]) == os.path.getsize("g.sgr")
    assert ask("info edges.txt --placement replicate")["placement"] == "replicate"


def test_psam_verify(ask, monkeypatch, capsys):
    found = ask("psam verify --quick --row bfs")
    assert (found["holds"], [row["row"] for row in found["rows"]]) == (True, ["bfs"])
    monkeypatch.setattr("psam_sim._claims._verify.GROWTH", -5)
    assert main(["psam", "verify", "--quick", "--row", "pagerank"]) == 1
    assert "grows as" in capsys.readouterr().out


def test_tables_and_other_formats(ask, tmp_path, capsys):
    (tmp_path / "t.csv").write_text("Title;;\np;q;r\n[red]a\x1b[2J;b;1,5\nb;c;2\n")
    assert main(["pagerank", "t.csv", "--columns", "p,q,2"]) == 0
    out, err = capsys.readouterr()
    assert "'[red]a\\x1b[2J'" in out
    assert err == "sage-graph: warning: t.csv: line 1 is taken for a title\n"
    assert ask("convert edges.txt g.mtx")["edges"] == ask("check g.mtx")["edges"] == 3


def test_a_column_whose_name_only_looks_like_a_number(ask, tmp_path):
    (tmp_path / "t.csv").write_text("x,①,②\n1,a,b\n1,b,c\n", encoding="utf-8")
    assert ask("check t.csv --header --columns ①,②")["edges"] == 2


def test_info_has_degrees_and_the_memory_that_runs_take(ask):
    g = sage.generate.uniform(14, 8, path="g.sgr", weights=(1, 9))
    info = ask("info g.sgr")
    for part in info["degrees"]:
        assert part["vertices"] == ((part["from"] <= g.degrees) & (g.degrees <= part["to"])).sum()
    listed = [entry["algorithm"].replace("-", "_") for entry in info["expected_memory"]]
    assert listed == [name for name in support.CALLS if " " not in name]
    for entry in info["expected_memory"]:
        used = support.CALLS[entry["algorithm"].replace("-", "_")](g, threads=2).peak_bytes
        assert 0.6 < used / entry["expected_bytes"] < 1.05, entry
    extra = (
        sage.bfs(g, 0, threads=info["threads"]).peak_bytes - sage.bfs(g, 0, threads=1).peak_bytes
    )
    assert extra <= info["threads_bytes"] <= 4 * g.n + 4096 * info["threads"]


def test_gbbs(ask, capsys):
    sage.write(support.graph("clique"), "g.bin")
    assert main(["gbbs", "BFS", "-s", "-b", "-m", "-c", "-src", "3", "-rounds", "2", "g.bin"]) == 0
    assert len(re.findall(r"^### Running Time: \d+\.\d+$", capsys.readouterr().out, re.M)) == 2
    for name in (*_gbbs._PROBLEMS, "core-numbers", "KCore_main"):
        assert len(ask(f"gbbs {name} -s g.bin")["running_times"]) == 3


@pytest.mark.parametrize(
    "line",
    [
        "wBFS -s -w -src 15",
        "DeltaStepping -s -w -nb 128 -delta 0.5 -src 15 -stats",
        "PageRank -s -delta -leps 0.01 -damping_factor 0.9",
        "-stats MinimumSpanningForest_main -sb -largemem",
        "StronglyConnectedComponents -beta 1.5 -stats",
        "Spanner -s -k3",
    ],
)
def test_gbbs_flags_that_mean_nothing_here_are_passed_over(ask, line):
    sage.write(sage.generate.grid(5, weights=(1, 9)), "g.adj")
    found = ask(f"gbbs {line} -rounds 2 g.adj")
    assert len(found["running_times"]) == 2
    assert found["graph"]["directed"] == ("Strongly" in line)


def test_a_flag_that_gbbs_lacks_too_is_named(capsys):
    assert main(["gbbs", "BFS", "-s", "-scr", "2", "edges.txt"]) == 0
    assert "ignoring -scr" in capsys.readouterr().err
    assert main(["gbbs", "BFS", "-s", "edges.txt", "edges.txt"]) == 2


def test_completion():
    settings = {
        "_SAGE_GRAPH_COMPLETE": "complete_bash",
        "COMP_WORDS": "sage-graph pag",
        "COMP_CWORD": "1",
    }
    assert subprocess.check_output(
        [sys.executable, "-m", "sage"], env=os.environ | settings
    ).split() == [b"pagerank"]


def test_summaries_for_people(capsys):
    assert main(["connected-components", "edges.txt"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["components", "2"] in lines
    assert lines[-2:] == [["10", "3"], ["40", "2"]]
    assert main([]) == 0
    assert "pagerank" in capsys.readouterr().out


def test_demo():
    command = [sys.executable, "-m", "sage", "demo", "--scale", "12", "--json"]
    runs = json.loads(subprocess.check_output(command))["runs"]
    assert [(run["large_writes"], run["verified"]) for run in runs] == [(0, True)] * 4
    assert all(0 < run["dram_bytes"] < run["graph_bytes"] for run in runs[:3])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert bad.txt out.sgr", "bad.txt, line 2: the vertex id 'x'"),
        ("convert nothing.txt out.sgr", "cannot read nothing.txt: No such file"),
        ("convert edges.txt nowhere/out.sgr", "cannot write nowhere/out.sgr: No such file"),
        ("convert edges.txt .", "not a regular file"),
        ("convert edges.txt out.sgr --memory 1", "at least 64K"),
        ("convert edges.txt out.sgr --temp-dir nowhere", "cannot spill to nowhere"),
        ("bfs edges.txt --source 11 -o out.csv", "no vertex 11"),
        ("bfs edges.txt --source x", "no vertex 'x'"),
        ("bfs edges.txt", "--source"),
        ("bfs edges.txt --source 10 -o edges.txt", "overwrite the input"),
        ("bfs edges.txt --source 10 -o out.xyz", "name it .csv"),
        ("pagerank cut.sgr", "cut.sgr is truncated"),
        ("pagerank edges.txt --damping 2", "damping must be"),
        ("info foreign.sgr", "not a .sgr file"),
        ("info nothing*", "it has no files"),
        ("coloring edges.txt --directed", "--undirected"),
        ("info edges.txt --placement node:999", "no node 999"),
        ("psam verify --row nothing", "must be one of"),
        ("psam study -o nowhere/study.html", "cannot write"),
        ("betweenness edges.txt", "--source or --samples"),
        ("pagerank edges.txt --start edges.txt", "not a Parquet file"),
        ("coloring edges.txt --memory-limit 1", "the limit is"),
        ("generate grid --rows 9999 g.sgr --memory-limit 50M", "offsets of 99,980,001 vertices"),
        ("nonsense", "nonsense"),
    ],
)
def test_a_mistake_is_one_line(tmp_path, capsys, line, message):
    (tmp_path / "bad.txt").write_text("1 2\n3 x\n")
    (tmp_path / "foreign.sgr").write_text("%PDF-1.4")
    support.path(3).save("cut.sgr")
    os.truncate("cut.sgr", 5000)
    before = sorted(os.listdir())
    assert main(line.split()) != 0
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert sorted(os.listdir()) == before


def test_a_name_that_the_locale_lacks_is_escaped(tmp_path, monkeypatch):
    (tmp_path / "g.csv").write_text("source,target\nZoë,Bob\n", "utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    code = "import sys, sage.command; sys.exit(sage.command.main())"
    assert r"Zo\xeb" in support.python(code, "pagerank", tmp_path / "g.csv")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o absent/scores.csv", "cannot write absent/scores.csv"),
        ("--verify --memory-limit 1M", "verifying would take"),
        ("--encoding hex", "there is no encoding 'hex'"),
    ],
)
def test_what_must_fail_does_so_before_the_run(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sage.generate.grid(100, path="g.sgr")
    monkeypatch.setattr(_pagerank, "call", lambda *_, **__: pytest.fail("it ran"))
    assert main(["pagerank", "g.sgr", *flags.split()]) == 1
    assert message in capsys.readouterr().err


def test_pagerank_says_whether_it_used_the_weights(tmp_path, capsys):
    (tmp_path / "g.wel").write_text("1 2 100\n2 3 1\n")
    for flag, used in (("--weighted", False), ("--use-weights", True)):
        assert main(["pagerank", str(tmp_path / "g.wel"), flag, "--json"]) == 0
        out, err = capsys.readouterr()
        assert (json.loads(out)["weights_used"], "--use-weights" in err) == (used, not used)


def test_a_full_standard_output_is_one_line():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "sage", "topology"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "No space left" in done.stderr
