"""The examples as they are opened: their notes, their windows and their sliders."""

import subprocess
import sys

import pytest
from PyQt5.QtWidgets import QScrollArea

from gr_hqam import theory
from gr_hqam.companion.ber_chart import table_cells
from gr_hqam.companion.references import Expected
from gr_hqam.core.installation import example_directory
from support.examples import generate, open_example, rows_when, running
from support.flowgraphs import wait_until

NAMES = sorted(path.stem for path in example_directory().glob("*.grc"))
UNTHROTTLED = {("throttle", "samples_per_second"): 1e9}

pytestmark = pytest.mark.usefixtures("qt")


def agrees(row, tolerance=1.25):
    """Within five deviations: a 95 % interval is four wide."""
    width = row.measured.high - row.measured.low + row.expected.high - row.expected.low
    return abs(row.measured.ber - row.expected.ber) < tolerance * width


@pytest.mark.parametrize("name", NAMES)
def test_it_opens_without_errors_and_says_what_to_try(platform, tmp_path, name):
    graph = open_example(platform, name)
    program = generate(platform, graph, tmp_path)
    compile((tmp_path / program).read_text(), program, "exec")
    assert len(graph.get_block("what_to_try").comment) > 150


def test_the_separate_blocks_reach_the_error_rate_in_the_note(platform, tmp_path):
    graph = open_example(platform, "3_alamouti", {("snr_db", "value"): 30, **UNTHROTTLED})
    with running(platform, graph, tmp_path) as top:
        row = rows_when(top, lambda row: row.expected and row.bits > 2e7)["refinement"]
    assert row.expected.ber == pytest.approx(1.6e-5, rel=0.04)
    assert agrees(row)
    assert row.measured.high < 3e-5


def test_the_display_starts_again_when_a_slider_moves(platform, tmp_path):
    graph = open_example(platform, "link", {("snr_db", "value"): 5})
    with running(platform, graph, tmp_path) as top:
        before = rows_when(top, lambda row: row.expected and row.bits > 3e5)
        top.set_snr_db(15)
        quieter = rows_when(top, lambda row: row.expected and row.bits > 6e5)
        top.set_alpha(4)
        wider = rows_when(top, lambda row: row.expected and row.curve and row.bits > 6e5)
        top.resize(1336, 738)
        top.show()
        assert not top.grab().isNull()
        assert top.findChild(QScrollArea).verticalScrollBar().maximum() == 0
    assert all(agrees(row) for rows in (before, quieter, wider) for row in rows.values())
    assert wider["base"].measured.high < quieter["base"].measured.low < before["base"].measured.ber
    assert (list(quieter["base"].earlier), list(wider["base"].earlier)) == ([5], [])
    assert table_cells(wider["base"])[3].endswith("(theory)")


def test_a_relay_is_shown_beside_the_simulator(platform, tmp_path):
    graph = open_example(platform, "relay", {("network", "scheme"): "direct"})
    with running(platform, graph, tmp_path) as top:
        rows = rows_when(top, lambda row: row.expected and row.bits > 5e5)
    assert all(agrees(row) and row.expected.source == "simulator" for row in rows.values())
    shown = [Expected(2e-3, 1.75e-3, 2.25e-3, "simulator"), Expected(0, 0, 0, "theory")]
    assert [table_cells(rows["base"]._replace(expected=rate))[3] for rate in shown] == [
        "2.00e-03 ±13 % (simulator)",
        "below 1.0e-15 (theory)",
    ]


def test_the_picture_loses_its_layers_one_after_another(platform, tmp_path):
    with running(platform, open_example(platform, "picture"), tmp_path) as top:
        view = top.view.widget
        for snr_db, layers in [(40, 8), (22, 4), (12, 1), (0, 0)]:
            top.set_snr_db(snr_db)
            wait_until(lambda layers=layers: view.layers == layers, seconds=30)
            assert not view.grab().isNull()


@pytest.mark.parametrize("sizes", [None, (20_001, 7)])
def test_the_file_loopback_carries_both_files_to_their_ends(platform, tmp_path, rng, sizes):
    program = generate(platform, open_example(platform, "file_loopback"), tmp_path)
    files = dict(zip(("base", "refinement"), map(rng.bytes, sizes or ()), strict=False))
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, program, *(f"--{name}={name}" for name in files)]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).count("identical") == 2
    assert {name: (tmp_path / f"{name}.out").read_bytes() for name in files} == files


def test_the_air_examples_talk_through_a_file(platform, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = open_example(platform, "air_transmit", {("radio", "seconds"): 1})
    subprocess.run([sys.executable, generate(platform, graph, tmp_path)], check=True, timeout=60)
    assert (tmp_path / "air.cf32").stat().st_size == 8 * 10**6
    with running(platform, open_example(platform, "air_receive"), tmp_path) as top:
        rows = rows_when(top, lambda row: row.bits > 5e5 and top.display.board.snr_db > 30)
        assert not top.radio.is_simulated
    assert [row.errors for row in rows.values()] == [0, 0]


@pytest.mark.parametrize(("name", "snr_db"), [("air_receive", 14), ("air_loopback", 12)])
def test_the_air_examples_come_near_to_theory(platform, tmp_path, monkeypatch, name, snr_db):
    monkeypatch.chdir(tmp_path)
    changes = {("snr_db", "value"): snr_db, **UNTHROTTLED} if name == "air_loopback" else {}
    graph = open_example(platform, name, changes)
    with running(platform, graph, tmp_path) as top:
        bits = 2e7 if changes else 1e6
        row = rows_when(top, lambda row: row.expected and row.bits > bits)["refinement"]
        assert top.display.board.snr_db == pytest.approx(snr_db, abs=0.3)
        assert changes or top.radio.is_simulated
    assert row.expected.source == "theory"
    # The empty carriers give back 0.9 dB, and estimating the channel costs some of that.
    link = graph.namespace["link"].replace(doppler=0)
    worse, better = theory.ber(link, [snr_db - 0.5, snr_db + 0.9])["refinement"]
    assert better < row.measured.ber < worse
