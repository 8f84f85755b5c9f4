"""Files that a release wrote. They must open in every later one, so they are never made again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import gr_hqam as hq

HERE = Path(__file__).parent


def test_results_1_plot_and_resume(hqam):
    shutil.copy(HERE / "results-1.json", "run.json")
    stored = json.loads(Path("run.json").read_text())["points"]
    hqam.text("plot run.json")
    resumed = hqam.json("ber flat --alpha 1,2 --snr 10 --out run.json")["points"]
    assert [point["state"] for point in resumed] == [point["state"] for point in stored]


def test_design_1():
    stored = json.loads((HERE / "design-1.json").read_text())
    multiplex = hq.Multiplex.load(HERE / "design-1.json")
    assert (multiplex.classes, multiplex.papr_db) == (4, pytest.approx(stored["papr_db"]))


def test_waveform_1(hqam):
    """One frame of 16-QAM with SSD: a turbo-coded base, and a punctured refinement."""
    hqam.text("rx --base a --refinement b --from", HERE / "waveform-1.sigmf-meta")
    assert (Path("a").read_bytes(), Path("b").read_bytes()) == (b"base layer", b"refinement layer")


@pytest.mark.parametrize("lost_frames", [0, 2])
def test_waveform_2(hqam, lost_frames):
    """Short frames with SSD, a prefix of 48 and repair packets, which replace the first frames."""
    values = np.fromfile(HERE / "waveform-2.sigmf-data", np.int8)
    values[: 2 * lost_frames * 4240] = 0
    values.tofile("x.cs8")
    source = "x.cs8" if lost_frames else HERE / "waveform-2.sigmf-meta"
    heard = hqam.json("rx --base a --refinement b --from", source)
    assert (Path("a").read_bytes(), Path("b").read_bytes()) == (bytes(range(256)), b"refinement")
    assert heard["layers"]["base"]["repaired"] == lost_frames


def test_stream_frames_1(hqam):
    """One frame of the test pattern of seed 5."""
    layers = hqam.json("pattern measure --seed 5 --from", HERE / "stream-1.sigmf-meta")["layers"]
    assert [(layer["errors"], layer["bits"]) for layer in layers.values()] == [(0, 23040)] * 2
