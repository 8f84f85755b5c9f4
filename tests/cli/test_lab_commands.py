import csv
import json
import os
import pty
import subprocess
from pathlib import Path

import pytest

from gr_hqam.core import results
from gr_hqam.studies.plots import plot_rates
from support.commands import HQAM


def test_theory_has_the_common_shape(hqam):
    document = hqam.json("theory --snr -5:10:5 --alpha 2 --angle published")
    assert (document["format"], document["config"]["alpha"]) == (1, 2)
    assert [point["snr_db"] for point in document["points"]] == [-5, 0, 5, 10]
    assert list(document["points"][0]["layers"]["base"]) == ["ber"]


def test_theory_extras(hqam):
    text = hqam.text("theory --snr 20 --angle published --target-ber 1e-5 --capacity --costs")
    assert all(figure in text for figure in ("36.34", "1.947", "105", "51", "33"))


def test_lists_sweep_and_the_files_hold_the_same_numbers(hqam):
    document = hqam.json(
        "ber flat --alpha 1,2 --rx 1,2 --snr 5,10 --csv a.csv --plot a.svg --out a.json"
    )
    assert document["config"]["alpha"] == [1, 2]
    assert [point["sweep"] for point in document["points"][::2]] == [
        {"alpha": alpha, "rx": rx} for alpha in (1, 2) for rx in (1, 2)
    ]
    with Path("a.csv").open(newline="") as stream:
        rates = [float(row["ber"]) for row in csv.DictReader(stream)]
    assert rates == [
        layer["ber"] for point in document["points"] for layer in point["layers"].values()
    ]
    assert Path("a.svg").read_text().startswith("<?xml")


def test_a_plot_has_error_bars_and_the_theory_through_them(hqam):
    document = hqam.json("ber flat --ebn0 5,10,15 --precision 0.03")
    [axes] = plot_rates({"": document}, per_bit=True).axes
    assert len(axes.containers) == 2
    curves = [line for line in axes.lines if len(line.get_xdata()) == 100]
    for line, layer in zip(curves, document["points"][-1]["layers"].values(), strict=True):
        assert tuple(line.get_xydata()[-1]) == pytest.approx((15, layer["ber"]), rel=0.07)


def test_saved_results_overlay_under_any_name(hqam):
    hqam.text("ber flat --snr 10,80 --max-bits 1e5 --out", r"_$\oops$.json")
    hqam.text("theory --method union --out bound.json")
    Path("bound.json").write_text(Path("bound.json").read_text(), encoding="utf-16")
    hqam.text("plot --out both.pdf bound.json", r"_$\oops$.json")
    assert Path("both.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not valid JSON"),
        ("[]", "must hold a JSON object"),
        ('{"format": 2}', "needs a newer gr-hqam"),
        ('{"format": 1, "config": {}, "points": [{"snr_db": "x"}]}', "point 0 needs"),
    ],
)
def test_damaged_results_are_named(hqam, content, cause):
    Path("bad.json").write_text(content)
    assert cause in hqam.error("plot bad.json")


def test_text_in_a_csv_stays_text(tmp_path):
    point = {"snr_db": -5.0, "sweep": {"name": "=1+1"}, "layers": {"base": {"ber": 0.1}}}
    results.save_csv({"points": [point]}, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == "'=1+1,-5.0,base,0.1"


def test_angle_best_comes_from_design_angle(hqam):
    designed = hqam.json("design angle --order 4 --snr 30 --plot angle.png")
    assert (
        hqam.json("theory --order 4 --snr 10,30 --angle best")["config"]["angle"]
        == designed["angle"]
    )
    assert designed["best"]["ber"] < designed["published"]["ber"]
    assert Path("angle.png").stat().st_size > 10_000


def test_design_alpha_states_a_shortfall(hqam):
    assert "dB short" in hqam.text("design alpha --base-snr 10 --refinement-snr 20 --angle 0")


def test_a_terminal_gets_a_progress_bar_and_stdout_stays_json():
    reader, terminal = pty.openpty()
    command = [*HQAM, "ber", "flat", "--snr", "10", "--json"]
    printed = subprocess.check_output(command, stderr=terminal, env={**os.environ, "TERM": "xterm"})
    assert b"Simulating" in os.read(reader, 1 << 16)
    assert json.loads(printed)["points"][0]["stopped"] == "precision"
    os.close(reader)
    os.close(terminal)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("theory --order 1024 --angle 2", "--method 'exact' is too costly"),
        ("theory --method guess", "--method must be one of"),
        ("theory --target-ber 0.7", "--target-ber must be"),
        ("theory --snr 0:1e9:1", "more than 10000 points"),
        ("ber flat --precision -1", "--precision must be"),
        ("ber flat --max-bits 0", "--max-bits must be"),
        ("ber flat --jobs 0", "--jobs must be"),
        ("ber flat --seed -1", "--seed must be"),
        ("ber flat --plot a.jpg", "must end in"),
        ("ber flat --csv nowhere/a.csv", "folder is missing"),
        ("ber flat --csv a --out a", "named for two outputs"),
        ("ber flat --importance --fading cascaded", "--importance needs"),
        ("design angle", "one of the arguments"),
        ("design angle --snr 20 --weights 0,0", "--weights must"),
    ],
)
def test_bad_input_gives_one_line(hqam, line, cause):
    assert cause in hqam.error(line)
