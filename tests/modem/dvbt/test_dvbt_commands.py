"""hqam dvbt tx and rx on files."""

from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from gr_hqam.waveforms import dvbt
from support import dvbt as air
from support import gr_dtv, motion
from support.commands import peak_memory

pytestmark = pytest.mark.usefixtures("streams")

SEND = "dvbt tx --base a.ts --fft 2k"
HEAR = "dvbt rx --base a2.ts --drop-nulls"


def heard(name="a2.ts"):
    return Path(name).read_bytes()


def test_two_files_come_back_and_both_ends_report(hqam, streams):
    sent = hqam.text(f"{SEND} --refinement b.ts --to x.cf32 --refinement-code-rate 1/2 --cell-id 9")
    text = hqam.text(f"{HEAR} --refinement b2.ts --from x.cf32")
    assert [heard(), heard("b2.ts")] == streams
    mode = "8 MHz, 2K, 64-QAM with alpha 2, rates 2/3 and 1/2, guard 1/8"
    # Table 17 gives 7.37 Mbit/s for QPSK at 2/3, and 11.06 for 16-QAM at 1/2.
    assert all(words in sent for words in (mode, "7372549", "11058824"))
    assert all(words in text for words in (mode, "Complete", "MER", "cell 9", "BER before RS"))


def test_without_a_refinement_there_is_no_hierarchy(hqam, streams):
    status, _, warning = hqam.run(f"{SEND} --to x.cf32 --alpha 4")
    assert (status, "--alpha" in warning) == (0, True)
    status, _, warning = hqam.run(f"{HEAR} --refinement b2.ts --from x.cf32")
    assert (status, "no hierarchy" in warning, heard()) == (0, True, streams[0])


@pytest.mark.parametrize(
    ("name", "sending", "hearing", "width"),
    [
        ("x.cs8", "--rate 10M", "--rate 10M", 8e6),
        ("x.sigmf-meta", "--bandwidth 6M --rate 8M --format ci16 --mask-filter", "", 6e6),
        ("x.sigmf-meta", "--bandwidth 7", "", 7e6),
        ("x.cf32", "--bandwidth 5M", "--bandwidth 5M", 5e6),
    ],
)
def test_other_rates_types_and_widths(hqam, streams, name, sending, hearing, width):
    hqam.text(f"{SEND} --to {name} {sending}")
    report = hqam.json(f"{HEAR} --from {name} {hearing}")
    assert (report["config"]["channel_width"], heard()) == (width, streams[0])
    assert report["mer_db"] > 33


def test_it_receives_gr_dtv_through_another_resampler_and_off_centre(hqam, rng):
    sent = air.packets(rng, 900)
    x = gr_dtv.transmit(dvbt.Mode("2k", 16), sent)
    wide = motion.shifted(signal.resample_poly(x, 35, 16)[None], 4e6 / 20e6)
    wide.astype(np.complex64).tofile("x.cf32")
    hqam.run(f"{HEAR} --from x.cf32 --rate 20M --freq 4M")
    assert sent[20:800].tobytes() in heard()


def test_bad_packets_are_counted_and_marked_or_left_out(hqam):
    hqam.text(f"{SEND} --to x.cf32")
    x = np.fromfile("x.cf32", np.complex64)
    x[900_000:906_000] = 0
    x.tofile("x.cf32")
    status, text, _ = hqam.run(f"{HEAR} --from x.cf32")
    marked = np.fromfile("a2.ts", np.uint8).reshape(-1, 188)
    is_bad = marked[:, 1] >= 0x80
    assert (status, "Partial" in text, is_bad.any()) == (3, True, True)
    assert str(is_bad.sum()) in text.splitlines()[-1].split()
    assert hqam.run(f"{HEAR} --from x.cf32 --drop-bad")[0] == 3
    assert heard() == marked[~is_bad].tobytes()


@pytest.mark.parametrize(("before", "after"), [(0, 16), (4, 0)])
def test_longer_packets_and_a_cut_start_are_taken(hqam, streams, before, after):
    rows = np.frombuffer(streams[0], np.uint8).reshape(-1, 188)
    Path("a.ts").write_bytes(np.pad(rows, ((0, 0), (before, after))).tobytes()[50:])
    status, _, notices = hqam.run(f"{SEND} --to x.cf32")
    assert (status, f"packets of {188 + before + after} bytes" in notices) == (0, True)
    hqam.text(f"{HEAR} --from x.cf32")
    assert heard() == streams[0][188:]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{SEND} --refinement film.mp4 --to x.cf32", "film.mp4 is not an MPEG transport stream"),
        (f"{SEND} --refinement empty.ts --to x.cf32", "empty.ts is not an MPEG transport stream"),
        (f"{SEND} --refinement absent.ts --to x.cf32", "absent.ts"),
        (f"{SEND} --refinement b.ts --order 4 --to x.cf32", "--order must be 16 or 64"),
        (f"{SEND} --code-rate 4/5 --to x.cf32", "--code-rate must be one of"),
        (f"{SEND} --bandwidth 9M --to x.cf32", "--bandwidth must be 5M, 6M, 7M or 8M"),
        (f"{SEND} --rate 6M --to x.cf32", "--rate must be 7.94M"),
        (f"{SEND} --to a.ts --format cf32", "a.ts"),
        (SEND, "give --to"),
        ("dvbt tx --to x.cf32", "give --base"),
        (f"{HEAR} --from x.cf32 --rate 2.4M", "--rate must be 4.96M"),
        (f"{HEAR} --from x.cf32 --refinement a2.ts", "a2.ts"),
        ("dvbt rx --from x.cf32 --base x.cf32", "x.cf32"),
    ],
)
def test_a_mistake_is_named_and_changes_no_file(hqam, rng, line, words):
    Path("film.mp4").write_bytes(rng.bytes(200_000))
    Path("empty.ts").touch()
    Path("x.cf32").write_bytes(bytes(80))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert words in hqam.error(line)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("sending", "cure"), [("--rate 10M", "--rate 10M"), ("--format ci16", "--format ci16")]
)
def test_a_recording_that_is_read_wrongly_is_explained(hqam, streams, sending, cure):
    hqam.text(f"{SEND} --to x.iq --format cf32 {sending}")
    Path("x.iq").rename("x.cf32")
    Path("a2.ts").write_bytes(b"earlier")
    status, text, _ = hqam.run(f"{HEAR} --from x.cf32")
    assert (status, cure in text, heard()) == (4, True, b"earlier")
    hqam.text(f"{HEAR} --from x.cf32 {cure}")
    assert heard() == streams[0]


def test_noise_gives_nothing(hqam, rng):
    motion.gaussian(rng, 400_000).astype(np.complex64).tofile("x.cf32")
    status, text, _ = hqam.run(f"{HEAR} --from x.cf32")
    assert (status, "give none either" in text, Path("a2.ts").exists()) == (4, True, False)


@pytest.mark.long
def test_memory_does_not_grow_with_the_signal(streams):
    peaks = []
    for copies in (8, 50):
        Path("a.ts").write_bytes(streams[0] * copies)
        lines = "dvbt tx --base a.ts --to x.cs8", "dvbt rx --from x.cs8 --base a2.ts"
        peaks.append([peak_memory(*line.split()) for line in lines])
    # The longer stream has 7 MB more, and its samples 190 MB.
    assert np.max(np.diff(peaks, axis=0)) < 5e6
