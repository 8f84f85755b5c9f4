"""`hqam reproduce`: the catalogue, the files that it writes, and the recipes that it prints."""

import ast
import contextlib
import csv
import io
import json
import re
import shlex
import subprocess
import time
from pathlib import Path

import pytest

from gr_hqam import Link, relay, theory
from gr_hqam.cli import make_parser
from gr_hqam.core.algorithms import ALGORITHM_VERSIONS
from gr_hqam.studies.reproduce import (
    cooperation,
    diversity,
    multilevel,
    nary,
    ofdm,
    recipes,
    report,
)
from gr_hqam.studies.reproduce import sources as kinds
from gr_hqam.studies.reproduce.drawing import draw
from gr_hqam.studies.reproduce.findings import Effort, Exhibit, Finding, Study, about
from gr_hqam.studies.reproduce.workspace import Workspace
from support import oracles
from support.commands import HQAM

PAPERS = [module.PAPER for module in (diversity, nary, multilevel, cooperation, ofdm)]
QUICK = Effort(quick=True, jobs=1, scheduler=None)


def numbered(prefix, first, last):
    return [f"{prefix}{number}" for number in range(first, last + 1)]


def rows_of(path):
    with Path(path).open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_every_result_figure_is_listed(hqam):
    assert [figure["id"] for figure in hqam.json("reproduce --list")["figures"]] == [
        *numbered("diversity/A.", 3, 8),
        *numbered("diversity/B.", 3, 9),
        *numbered("nary-alamouti/A.3.", 1, 6),
        *numbered("nary-alamouti/B.5.", 1, 7),
        *(f"multilevel/{number}" for number in (5, 6, 13, 14)),
        *numbered("cooperation/4.", 1, 24),
        *numbered("bicm-ofdm/", 4, 6),
    ]


def test_every_printed_command_parses_and_every_colour_is_free():
    parser = make_parser()
    for paper in PAPERS:
        for recipe in {source.recipe(QUICK) for source in paper.sources}:
            if recipe.startswith("hqam"):
                assert parser.parse_args(shlex.split(recipe)[1:]).run
        for figure in paper.figures:
            for panel in figure.panels:
                assert len({curve.label for curve in panel.curves}) <= 8
                looks = {(curve.style.dashes, curve.style.marker) for curve in panel.curves}
                assert len(looks) == len({curve.style for curve in panel.curves}), figure.number


@pytest.mark.parametrize(
    "source",
    [
        kinds.Theory({"alpha": 4, "angle": "published", "rx": 3}, (0, 1, 0.5), "nearest"),
        kinds.Theory({"order": 4, "angle": "best"}, (10, 20, 10)),
        kinds.FlatSimulation({"m": 3}, (20, 25, 2.5), importance=True),
        kinds.FlatSimulation({"tx": 2, "phases": 4}, (8, 8, 1), 0.1, 1e5, ("base", "refinement")),
        kinds.OfdmSimulation({"alpha": 2, "receiver": "vbem", "symbols": 4}, (5, 6, 1), 0.2, 4e3),
        kinds.RelayTheory({"mode": "uniform", "geometry": (1, 0.5, 1, 1, 1)}, (5, 10, 5), True),
        kinds.RelaySimulation({"rule": "published"}, (8, 8, 1), 0.3, 5e4, (), relay_is_right=True),
    ],
    ids=lambda source: source.command,
)
def test_a_printed_command_gives_the_numbers_that_are_drawn(hqam, source):
    table = Workspace(QUICK).table(source)
    points = hqam.json("", *shlex.split(source.recipe(QUICK))[1:])["points"]
    assert [point["snr_db"] for point in points] == table["x"]
    for layer, first in points[0]["layers"].items():
        for key, column in (("ber", layer), ("low", f"{layer}_low"), ("high", f"{layer}_high")):
            if key in first:
                assert [point["layers"][layer][key] for point in points] == table[column]


@pytest.mark.parametrize(
    "source",
    [
        kinds.Calculation({"levels": 2}, recipes.picture_quality),
        kinds.Calculation({"ratio": 2}, recipes.level_rates),
        kinds.Calculation({"symbols": 4000}, recipes.simulated_level_rates),
        kinds.Calculation({"gains": (1, 2, 3, 4, 5), "snr_db": 5}, recipes.rates_against_spacing),
        kinds.Calculation({"rx": 4}, recipes.detector_costs),
    ],
    ids=lambda source: source.function.__name__,
)
def test_a_printed_program_runs_when_pasted(source):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(kinds.recipe_text([source], QUICK), {})
    assert ast.literal_eval(printed.getvalue()) == source.compute(QUICK)


def test_a_full_run_is_three_times_as_precise():
    full = Effort(quick=False, jobs=1, scheduler=None)
    recipe = kinds.FlatSimulation({}, (5, 5, 1), 0.3, 1e6).recipe(full)
    assert recipe == "hqam ber flat --snr 5 --precision 0.1 --max-bits 9e+06"


def test_one_figure_with_its_data(hqam):
    text = hqam.text("reproduce Diversity/b.5 --quick --jobs 1 --out b5.svg --csv b5.csv")
    assert "hqam theory --alpha 1 --angle published --tx 2 --rx 4" in text
    assert "base, at a BER of 1e-6: paper 3 dB, ours 2.1" in text
    assert sorted(path.name for path in Path().iterdir()) == ["b5.csv", "b5.svg"]
    rows = rows_of("b5.csv")
    link = Link(angle=14.036, tx=2, rx=3)
    points = [row for row in rows if row["curve"] == "3 receive antennas; refinement, simulated"]
    assert len(points) == 13
    for row in points:
        exact = theory.ber(link, float(row["x"]))["refinement"]
        assert 0.8 * float(row["low"]) < exact < 1.2 * float(row["high"])
    mark = next(row for row in rows if row["kind"] == "published")
    assert float(mark["x"]) == pytest.approx(theory.required_snr(link, 1e-6)["base"] - 3, abs=0.02)


def test_the_legend_leads_to_the_right_curves():
    figure = draw("4.3", cooperation.PAPER.figures[2], Workspace(QUICK))
    [axes], by_colour = figure.axes, figure.legends[0]
    assert by_colour.get_texts()[0].get_text() == "uniform 16-QAM"
    colour = by_colour.get_lines()[0].get_color()
    [line] = [each for each in axes.lines if (each.get_color(), each.get_ls()) == (colour, "-")]
    for snr_db, rate in line.get_xydata()[::4]:
        assert rate == pytest.approx(oracles.qam16_ber_faded(1, snr_db)[0], rel=0.01)
    assert (axes.get_xlim()[0], axes.get_ylim(), len(axes.texts)) == (0, (1e-4, 1), 2)


def test_a_setting_can_be_changed(hqam):
    found = hqam.json("reproduce cooperation/4.1 --quick --set block-bits=64 --out a.csv --jobs 1")
    assert found["studies"] == {"cooperation": []}
    assert found["figures"][0]["recipe"].count("--block-bits 64") == 4
    assert {row["kind"] for row in rows_of("a.csv")} == {"theory", "simulation"}


def test_a_killed_report_resumes_to_the_same_page(hqam):
    line = "reproduce cooperation/4.2 diversity/B.7 --quick"
    with subprocess.Popen([*HQAM, *line.split(), "--jobs", "2"]) as process:
        while len(list(Path("hqam-report.html.work").glob("*.json"))) < 4:
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    assert not Path("hqam-report.html").exists()
    saved = {
        path: path.stat().st_mtime_ns
        for path in Path("hqam-report.html.work").glob("*.json")
        if "table" in json.loads(path.read_text())
    }
    found = hqam.json(f"{line} --jobs 1")
    assert saved == {path: path.stat().st_mtime_ns for path in saved} != {}
    hqam.text(f"{line} --jobs 1 --out undisturbed.html")
    page = Path("hqam-report.html").read_text()
    assert page == Path("undisturbed.html").read_text()
    assert (page.count("<img"), page.count("<pre>"), re.findall("https?:", page)) == (2, 2, [])
    assert page.count('<td class="number">') == 5 * sum(map(len, found["studies"].values())) == 15


def test_kept_curves_are_not_taken_from_another_algorithm(tmp_path, monkeypatch):
    workspace = Workspace(Effort(True, 1, None, tmp_path))
    plain, coded = (kinds.RelaySimulation({"code": code}, (5, 5, 1)) for code in ("none", "turbo"))
    before = workspace.path_of(plain), workspace.path_of(coded)
    monkeypatch.setitem(ALGORITHM_VERSIONS, "turbo", 99)
    assert (workspace.path_of(plain) == before[0], workspace.path_of(coded) == before[1]) == (1, 0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("everything", "must be one of diversity"),
        ("diversity/A.1", "has the figures A.3, A.4"),
        ("diversity --out a.png", "for one figure"),
        ("diversity --set m=2", "for one figure"),
        ("diversity/B.5 --out a.jpg", "must end in"),
        ("diversity/B.5 --out a.csv --csv a.csv", "named for two outputs"),
        ("diversity/B.5 --set rx=2", "cannot have rx changed"),
        ("diversity/B.5 --set m", "expected NAME=VALUE"),
        ("diversity/B.5 --set m=0.1", "m must be"),
        ("diversity/B.5 --set alpha=wide", "alpha must be"),
        ("multilevel/13 --set levels=2", "cannot have levels changed"),
        ("multilevel/5 --set low_db=many", "must be a real number"),
    ],
)
def test_bad_input_gives_one_line_and_leaves_nothing(hqam, line, cause):
    assert cause in hqam.error(f"reproduce --quick --jobs 1 {line}")
    assert list(Path().iterdir()) == []


def test_text_in_the_report_stays_text():
    finding = Finding("<script>", 1, about(5), reason="<b>x", remark="<u>")
    figure = report.Figure(figsize=(1, 1))
    study = Study(
        "<i>", "a & b", [finding], [figure], [Exhibit('"<s>', '"<q>', "<em>", "")], ["<a>"]
    )
    page = report.render_page([study], quick=True)
    markup = ("<script>", "<b>x", "<u>", "<i>", "a & b", "<s>", "<q>", "<em>", "<a>")
    assert [each for each in markup if each in page] == []


def test_table_4_2_is_met_to_its_last_digit():
    workspace = Workspace(QUICK)
    cells = [each for each in cooperation.PAPER.tables if each.text.startswith("Table 4-2")]
    assert len(cells) == 36
    assert max(abs(cell.finding(workspace).difference) for cell in cells) < 6e-5


@pytest.mark.parametrize(
    ("scheme", "mode", "geometry", "recomputed"),
    [
        ("direct", "mo", (1, 0.5, 1, 1, 1), [3.7, 1.0]),
        ("df", "mo", "G1", [2.7, 2.0]),
        ("df", "mpo", "G2", [3.6, 3.4]),
        ("af", "mpo", "G1", [2.5, 2.4]),
    ],
)
def test_the_recomputed_relay_gains_at_20_db(scheme, mode, geometry, recomputed):
    networks = [
        relay.Network(scheme, each, geometry, combiner="published", rule="published")
        for each in (mode, "uniform")
    ]
    assert cooperation.gain_db(*networks, 20, True, 4096) == pytest.approx(recomputed, abs=0.5)


def test_the_published_panel_has_none_of_our_corrections():
    figure = next(each for each in cooperation.PAPER.figures if each.number == "4.10")
    claim = next(each for each in figure.all_claims if each.text == "AF: MPO over uniform")
    # This is the recomputed gain above. Leaving a poor relay out would make it nearly 5 dB.
    assert claim.finding(Workspace(QUICK)).ours.value == pytest.approx(2.5, abs=0.3)
