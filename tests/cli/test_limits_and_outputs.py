import json
from pathlib import Path

import pytest

import gr_hqam as hq
from gr_hqam.studies import picture


@pytest.mark.parametrize("command", ["picture", "design multilevel --picture a.png"])
def test_a_limit_is_checked_before_the_picture_is_read(hqam, monkeypatch, command):
    monkeypatch.delattr(picture, "read_picture")
    assert "--bits must be at most 16777216" in hqam.error(f"{command} --bits 1e10")
    assert "--classes must be a multiple" in hqam.error(f"{command} --classes 7")


def test_a_layer_that_is_not_sent_keeps_its_earlier_file(hqam):
    Path("a").write_bytes(b"data")
    Path("out").mkdir()
    Path("out/refinement.bin").write_bytes(b"earlier")
    assert "is kept" in hqam.run("link --base a --out out --snr 99")[2]
    assert [path.read_bytes() for path in sorted(Path("out").iterdir())] == [b"data", b"earlier"]


@pytest.mark.parametrize(
    ("options", "cause"), [("--snr 0,999", "--snr must be"), ("--snr 0,5", "also an input")]
)
def test_every_snr_is_checked_before_any_file_is_replaced(hqam, options, cause):
    for folder in ("0dB", "5dB"):
        Path(folder).mkdir()
        Path(folder, "base.bin").write_text(folder)
    assert cause in hqam.error(f"link --base 5dB/base.bin --out . {options}")
    assert Path("0dB/base.bin").read_text() == "0dB"


@pytest.mark.parametrize("line", ["theory --csv", "design multilevel --curve c.csv --out"])
def test_simulated_results_are_not_replaced_by_another_kind_of_file(hqam, line):
    hqam.text("ber flat --snr 0 --max-bits 1000 --jobs 1 --out run.json")
    Path("c.csv").write_text("0,900\n4000,20\n")
    assert "holds simulated results" in hqam.error(f"{line} run.json")
    assert json.loads(Path("run.json").read_text())["command"] == "ber flat"


def test_an_unknown_or_repeated_key_of_a_design_is_named(tmp_path):
    path = tmp_path / "design.json"
    path.write_text('{"format": 1, "multiplex": {"gaps": [[2], [1]], "comment": "mine"}}')
    with pytest.raises(ValueError, match="unknown key 'comment'"):
        hq.Multiplex.load(path)
    path.write_text('{"format": 1, "multiplex": {"gaps": [[2], [1]], "gaps": [[3], [1]]}}')
    with pytest.warns(UserWarning, match="'gaps' more than once"):
        assert hq.Multiplex.load(path).gaps[0] == 3
