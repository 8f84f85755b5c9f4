"""Options as people type them, and the report of those that do nothing."""

import argparse
import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gr_hqam.cli import make_parser
from gr_hqam.cli.parsing import parse_sweep

PARSER = make_parser()


def parsed(*words):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return PARSER.parse_options([part for word in words for part in word.split("|")])


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("theory|--snr|0:2:6", "snr", [0, 2, 4, 6]),
        ("theory|--snr|0:6:2", "snr", [0, 2, 4, 6]),
        ("theory|--snr|6:-3:0", "snr", [6, 3, 0]),
        ("theory|--snr|[0 : 5 : 10, 13]", "snr", [0, 5, 10, 13]),
        ("theory|--snr|1e-99999999999,1e-99999999999:1:2", "snr", [0, 1, 2]),
        ("theory|--snr|10dB", "snr", [10]),
        ("theory|--ebn0|-3|dB", "ebn0", [-3]),
        ("theory|--snr|0:5:10dB", "snr", [0, 5, 10]),
        ("theory|--fading|AWGN,Rician", "fading", ["none", "rician"]),
        ("theory|--k-factor|10dB", "k_factor", [10]),
        ("theory|--order|QPSK,64-QAM", "order", [4, 64]),
        ("theory|--method|Union", "method", "union"),
        ("ber|relay|--scheme|DF", "scheme", ["df"]),
        ("picture|--snr|10dB:30dB", "snr", (10, 30)),
        ("rx|--from|x|--freq|915MHz", "freq", 915e6),
        ("rx|--from|x|--freq|915 MHz", "freq", 915e6),
        ("rx|--from|x|--freq|2.4|GHz", "freq", 2.4e9),
        ("rx|--from|x|--rate|2Msps", "rate", 2e6),
        ("rx|--from|x|--duration|2min", "duration", 120),
        ("rx|--from|x|--duration|250ms", "duration", 0.25),
        ("rx|--from|x|--ppm|500ppb", "ppm", 0.5),
        ("rx|--from|x|--max-size|2GiB", "max_size", 2**31),
        ("channel|x|y|--profile|EPA", "profile", "epa"),
    ],
)
def test_values(line, name, value):
    assert getattr(parsed(line), name) == value


@pytest.mark.parametrize("line", ["--freq 10dB", "--gain 3Hz", "--freq 915mHz", "--rate 1,5M"])
def test_a_wrong_unit_is_refused(hqam, line):
    assert line.split()[1] in hqam.error(f"rx --from x {line}")


@pytest.mark.filterwarnings("ignore::gr_hqam.core.notices.InputWarning")
@given(st.integers(-40, 40), st.integers(-40, 40), st.integers(-40, 40).filter(bool))
def test_a_range_of_several_points_keeps_its_meaning_and_any_other_is_matlabs(first, last, step):
    def points(end, stride):
        return list(range(first, end + np.sign(stride), stride)) if stride else []

    ours, matlabs = points(last, step), points(step, last)
    expected = ours if len(ours) > 1 or len(matlabs) <= len(ours) else matlabs
    if expected:
        assert parse_sweep(f"{first}:{last}:{step}") == expected
    else:
        with pytest.raises(argparse.ArgumentTypeError, match="never reaches"):
            parse_sweep(f"{first}:{last}:{step}")


def test_a_range_that_could_be_either_is_warned_of(hqam):
    assert "write -10:10:2" in hqam.run("theory --snr -10:2:10")[2]
    assert "MATLAB's order" in hqam.run("theory --snr 0:2:30")[2]
    assert hqam.run("theory --snr 0:30:2")[2] == ""


@given(
    st.integers(1, 10**7),
    st.sampled_from([("", 0), ("k", 3), ("M", 6), ("G", 9)]),
    st.sampled_from(["", " "]),
    st.sampled_from(["Hz", "hz", "sps", "S/s"]),
)
def test_a_unit_scales_exactly(digits, prefix, space, unit):
    options = parsed(f"rx|--from|x|--rate|{digits / 1000:.3f}{space}{prefix[0]}{unit}")
    assert options.rate == float(f"{digits}e{prefix[1] - 3}")


@given(
    st.sampled_from(["snr", "angle", "order", "k-factor", "fading", "depth"]),
    st.lists(st.sampled_from([*"019.:,-[] kM", "e", "e99", "e-400", "dB", "rad"]), max_size=9),
)
def test_any_text_is_a_value_or_an_error_that_names_the_option(name, pieces):
    try:
        message = repr(vars(parsed(f"theory|--{name}={''.join(pieces)}"))[name.replace("-", "_")])
    except ValueError as error:
        message = str(error).partition(":")[0]
    assert message == f"--{name}" or (message.startswith("[") and "inf" not in message)


def test_the_names_of_fadings_and_types_mean_what_they_say(hqam):
    for fading, ber in (("rayleigh", (1 - np.sqrt(5 / 6)) / 2), ("awgn", 7.827e-4)):
        [point] = hqam.json(f"theory --order 4 --snr 10dB --fading {fading}")["points"]
        assert point["layers"]["base"]["ber"] == pytest.approx(ber, rel=1e-3)
    Path("a").write_bytes(b"data")
    hqam.text("tx --base a --to x.cf32")
    hqam.text("tx --base a --to x.bin --format complex64")
    assert Path("x.bin").read_bytes() == Path("x.cf32").read_bytes()


@pytest.fixture
def inputs(hqam, rng):
    Path("a").write_bytes(rng.bytes(300))
    Path("c.csv").write_text("0,900\n2000,100\n4000,20\n")
    for name in ("x.cf32", "x.sigmf-meta"):
        hqam.text(f"tx --base a --symbols 4 --to {name}")


SHORT = "--snr 8 --max-bits 3000 --jobs 1"


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("theory", "--stages 2"),
        ("theory --fading none", "--m 2"),
        ("theory --fading rayleigh", "--m 2"),
        ("theory --order 4", "--alpha 2"),
        ("theory", "--block-length 9"),
        ("channel x y.cf32 --profile epa", "--powers-db 0,-3"),
        ("channel x.cf32 y.cf32", "--file-rate 2M"),
        ("rx --from x.sigmf-meta", "--format cf32"),
        ("rx --from x.cf32", "--rate 2M"),
        ("rx --from x.cf32", "--file-rate 2M"),
        (f"ber flat {SHORT}", "--frame-bits 99"),
        (f"ber flat {SHORT} --code 5,7", "--iterations 2"),
        (f"ber ofdm {SHORT} --carriers 16 --receiver pilot", "--schedule fresh"),
        (f"ber relay {SHORT} --scheme af", "--rule safe"),
    ],
)
def test_an_option_that_does_nothing_is_reported(hqam, line, idle):
    status, _, err = hqam.run(f"{line} {idle}")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith(f"hqam: warning: {idle.split()[0]} is not used: ")


def test_an_option_that_one_link_of_a_sweep_uses_is_not_reported(hqam):
    assert hqam.run("theory --fading none,nakagami --m 2 --snr 10")[2] == ""


# A value that is not the default, for options whose effect a short run shows.
VALUES = dict(
    pair.split("=")
    for pair in """order=64 alpha=3 angle=10 base_bits=1 rx=2 m=2 k_factor=3 stages=3 seed=5
    block_length=4 doppler=0.01 frame_bits=500 taps=2 path_loss=2 combiner=published freq=915M
    rule=published gain=3 antenna=A powers_db=-3 clock_ppm=10 frequency_offset=10 max_side=50
    weighting=db level=0.1 schedule=fresh refinement_code=133,171@3/4""".split()  # noqa: SIM905
)


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    ("command", "rest"),
    [
        ("theory", "--snr 10"),
        ("theory", "--snr 10 --fading none"),
        ("link", "--snr 5 --base a --refinement a --out out"),
        ("ber flat", SHORT),
        ("ber ofdm", f"{SHORT} --carriers 16 --symbols 8 --receiver vbem"),
        ("ber relay", f"{SHORT} --scheme direct"),
        ("design multilevel", "--curve c.csv --classes 2"),
        ("tx", "--base a --refinement a --to out/y.cf32 --symbols 4"),
        ("channel", "x.cf32 out/y.cf32"),
    ],
)
def test_each_option_changes_the_outcome_or_is_reported_but_never_both(hqam, command, rest):
    def outcome(more=""):
        shutil.rmtree("out", ignore_errors=True)
        Path("out").mkdir()
        status, out, err = hqam.run(f"{command} {rest} {more} --json")
        files = [path.read_bytes() for path in sorted(Path("out").iterdir())]
        return (status, json.loads(out or "{}") | {"config": None}, files), "is not used" in err

    usual, _ = outcome()
    flags = {f"--{name.replace('_', '-')}": value for name, value in VALUES.items()}
    tried = {flag: outcome(f"{flag} {value}") for flag, value in flags.items()}
    assert sum(result[0] == 0 for result, _ in tried.values()) >= 2
    assert [flag for flag, (result, told) in tried.items() if (result == usual) != told] == []


@pytest.mark.parametrize(
    ("rows", "flags", "is_noted"),
    [
        ("1,0.5\n-0.5,1\n-1,-0.5\n0.5,-1", "", True),
        ("1,0.5\n-0.5,1\n-1,-0.5\n0.5,-1", "--interleaver swap", False),
        ("1,0.5\n-0.5,1\n-1,-0.5\n0.5,-1", "--interleaver none", False),
        ("1,1\n-1,1\n-1,-1\n1,-1", "", False),
    ],
)
def test_points_that_come_turned_get_a_note_about_the_interleaver(hqam, rows, flags, is_noted):
    Path("p.csv").write_text(f"i,q\n{rows}\n")
    _, _, said = hqam.run(f"theory --points p.csv --snr 20 {flags}")
    assert ("--interleaver swap would" in said) == is_noted
