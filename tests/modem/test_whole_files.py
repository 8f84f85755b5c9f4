import io
import json
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest

from gr_hqam import modem
from support.live import PATIENCE, running

FRAME, PACKET = modem.Mode().frame_samples, 1339
RX = "rx --base a2 --refinement b2 --from y.cf32"


@pytest.fixture
def files(hqam, rng):
    Path("a").write_bytes(rng.bytes(40 * PACKET - 5))
    Path("b").write_bytes(rng.bytes(3000))
    return hqam


def recorded(hqam, options=""):
    hqam.text(f"tx --base a --refinement b --to x.cf32 {options}")
    return np.fromfile("x.cf32", "F")


def both_arrived():
    return all(Path(name).read_bytes() == Path(f"{name}2").read_bytes() for name in "ab")


@pytest.mark.parametrize("pieces", [[0], [0.33], [0.75], [0.03, 0.21, 0.5, 0.66, 0.9]])
def test_repair_makes_up_for_a_quarter_of_the_air_time(files, pieces):
    samples = recorded(files, "--repair 50")
    for start in pieces:
        samples[int(start * samples.size) :][: samples.size // 4 // len(pieces)] = 0
    samples.tofile("y.cf32")
    heard = files.json(RX)
    assert both_arrived()
    assert (heard["layers"]["base"]["repaired"] > 0) == (pieces != [0.75])
    assert modem.receive("y.cf32", {"base": (pipe := io.BytesIO())})["status"] == "complete"
    assert pipe.getvalue() == Path("a").read_bytes()


def test_too_much_loss_leaves_holes_that_are_reported(files):
    samples = recorded(files, "--repair 10")
    samples[288 + 3 * FRAME : 288 + 20 * FRAME] = 0
    samples.tofile("y.cf32")
    status, out, _ = files.run(f"{RX} --json")
    assert (status, json.loads(out)["layers"]["base"]["holes"]) == (3, [[3 * 1336, 17 * 1336]])
    modem.receive("y.cf32", {"base": (pipe := io.BytesIO())})
    sent = Path("a").read_bytes()
    assert pipe.getvalue() == sent[: 3 * 1336] + sent[20 * 1336 :]


def test_a_recording_in_a_loop_fills_its_holes_and_is_left_once_all_is_in(files):
    samples = recorded(files)
    damaged = np.delete(samples, slice(30 * FRAME, 32 * FRAME))[10 * FRAME + 999 :]
    np.concatenate([damaged, *[samples] * 5]).tofile("y.cf32")
    assert files.json(RX)["samples"] < 4.5 * samples.size
    assert both_arrived()


def test_a_receiver_that_joins_a_loop_late_ends_by_itself(files):
    with running("tx --base a --refinement b --to - --loop", stdout=PIPE) as tx:
        tx.stdout.read(8 * 25 * FRAME)
        assert modem.receive(tx.stdout, {"base": "a2", "refinement": "b2"})["status"] == "complete"
        tx.stdout.close()
        assert tx.wait(PATIENCE) == 0
    assert both_arrived()


def test_a_loop_goes_into_a_file_in_real_time(files):
    assert 0 < files.json("tx --base b --to y.cf32 --loop --duration 0.5")["frames"] <= 30


@pytest.mark.parametrize(("options", "missed"), [("", 0), ("", 22), ("--waveform 1", 0)])
def test_an_edited_file_is_not_joined_to_the_first(files, options, missed):
    first, original = recorded(files, options), Path("a").read_bytes()
    Path("a").write_bytes(original[:5000] + b"edited" + original[5006:-6] + b"edited")
    second = recorded(files, options)
    np.concatenate([first[: 22 * FRAME + 288], second[missed * FRAME :]]).tofile("y.cf32")
    status, _, said = files.run(RX)
    assert (status, "second transfer" in said) == (3, True)
    assert Path("a2").read_bytes()[-17 * PACKET :] == bytes(17 * PACKET)


def test_a_file_that_changes_while_it_is_sent_fails_its_digest(files):
    class Changing(modem.Outbox):
        digest = modem.Outbox([b"before"]).digest

    [samples] = modem.Modulator(modem.Mode(), {"base": Changing([b"edited"])}).next_frames(1)
    samples.tofile("y.cf32")
    for sink in ("a2", "-"):
        status, out, said = files.run(f"rx --from y.cf32 --base {sink}")
        assert (status, "digest" in out + said) == (3, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--base a --repair 500", "--repair must be 0 to 300"),
        ("--base a --repair 50 --waveform 1", "--repair needs waveform 2"),
        ("--base /dev/null --loop", "--loop needs a file"),
        ("--base a --prefix 64 --waveform 1", "--prefix must be 32"),
        ("--base a --waveform 3", "--waveform must be 1 or 2"),
    ],
)
def test_what_cannot_be_sent_is_refused(files, options, cause):
    assert cause in files.error(f"tx --to y.cf32 {options}")
