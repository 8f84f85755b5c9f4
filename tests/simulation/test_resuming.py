"""A run takes up only its own counts, and never adds those of two algorithms."""

import json
import warnings
from pathlib import Path

import pytest

from gr_hqam import Link
from gr_hqam.core.algorithms import ALGORITHM_VERSIONS
from gr_hqam.simulation import CodedLink, Run, ber_coded, ber_flat, engine, point
from gr_hqam.simulation.resuming import ResumeWarning

TURBO = CodedLink(Link(4, fading="none"), "turbo", frame_bits=200)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


def interrupt_after(steps):
    calls = iter(range(steps))

    def progress(_):
        if next(calls, None) is None:
            raise KeyboardInterrupt

    return progress


def half_a_turbo_run(path):
    """The point at -3 dB is finished, and the one at 9 dB has begun."""
    with pytest.raises(KeyboardInterrupt):
        ber_coded(TURBO, [-3, 9], run=Run(0.2, 200_000, out=path, progress=interrupt_after(9)))
    saved = json.loads(path.read_text())
    assert [each["stopped"] for each in saved["points"]] == ["precision", None]
    assert saved["points"][1]["state"]["units"] > 0
    return saved


def test_another_combination_of_the_same_values_is_refused(path):
    links = [Link(alpha=alpha, rx=rx) for alpha, rx in ((1, 1), (4, 2), (1, 2))]
    ber_flat(links, 10, run=Run(out=path))
    saved = path.read_bytes()
    with pytest.raises(ValueError, match=r"at point 2, alpha is 1\.0, not 4\.0"):
        ber_flat([*links[:2], Link(alpha=4, rx=1)], 10, run=Run(out=path))
    assert path.read_bytes() == saved


def test_counts_of_another_decoder_are_set_aside_and_not_added(path, monkeypatch):
    saved = half_a_turbo_run(path)
    monkeypatch.setitem(ALGORITHM_VERSIONS, "turbo", 99)
    with pytest.warns(ResumeWarning, match="algorithms: turbo; 1 finished .* 1 unfinished"):
        finished, restarted = ber_coded(TURBO, [-3, 9], run=Run(0.2, 200_000, out=path))["points"]
    assert finished == saved["points"][0]
    [old] = restarted.pop("superseded")
    assert old["state"] == saved["points"][1]["state"]
    assert restarted == ber_coded(TURBO, [-3, 9], run=Run(0.2, 200_000))["points"][1]
    assert restarted["algorithms"]["turbo"] == 99


def test_a_change_to_an_unused_algorithm_disturbs_nothing(path, monkeypatch):
    half_a_turbo_run(path)
    monkeypatch.setitem(ALGORITHM_VERSIONS, "ofdm", 99)
    with warnings.catch_warnings():
        warnings.simplefilter("error", ResumeWarning)
        resumed = ber_coded(TURBO, [-3, 9], run=Run(0.2, 200_000, out=path))
    assert resumed == ber_coded(TURBO, [-3, 9], run=Run(0.2, 200_000))


@pytest.mark.parametrize(("version", "restarts"), [("0.1.0", False), ("0.0.7", True)])
def test_a_file_that_names_no_algorithms_is_judged_by_its_release(
    path, monkeypatch, recwarn, version, restarts
):
    saved = half_a_turbo_run(path)
    for each in saved["points"]:
        del each["algorithms"]
    path.write_text(json.dumps(saved | {"version": version}))
    for name in ALGORITHM_VERSIONS:
        monkeypatch.setitem(ALGORITHM_VERSIONS, name, 1)
    resumed = ber_coded(TURBO, [-3, 9], run=Run(0.2, 200_000, out=path))["points"][1]
    assert ("superseded" in resumed) == restarts
    assert any("another version" in str(each.message) for each in recwarn) == restarts


@pytest.mark.parametrize(
    "damage",
    [{"units": -5}, {"units": "many"}, {"tallies": {}}, {"units": 10**30}],
    ids=["negative", "text", "empty", "huge"],
)
def test_damaged_counts_are_refused(path, damage):
    saved = ber_flat(Link(), 10, run=Run(out=path))
    saved["points"][0]["state"] |= damage
    path.write_text(json.dumps(saved))
    with pytest.raises(ValueError, match="damaged 'state'"):
        ber_flat(Link(), 10, run=Run(out=path))


def test_the_command_says_what_became_of_old_counts(hqam, monkeypatch):
    hqam.text("ber flat --snr 10 --out run.json")
    saved = Path("run.json").read_bytes()
    monkeypatch.setitem(ALGORITHM_VERSIONS, "detection", 99)
    status, _, err = hqam.run("ber flat --snr 10 --out run.json")
    assert (status, err.count("\n"), err[:6]) == (0, 1, "hqam: ")
    assert "detection; 1 finished points are kept" in err
    assert Path("run.json").read_bytes() == saved


def test_the_work_of_a_sweep_grows_in_step_with_its_points(monkeypatch):
    """It counts each time that the engine looks at a point."""
    looks = [0]

    class Watched(point.Point):
        def __getattribute__(self, name):
            looks[0] += 1
            return super().__getattribute__(name)

    monkeypatch.setattr(engine, "Point", Watched)
    for size in (50, 400):
        looks.insert(0, 0)
        ber_flat(Link(), [k / 100 for k in range(size)], run=Run(0, 40, progress=lambda _: None))
    assert looks[0] <= 8.1 * looks[1]
