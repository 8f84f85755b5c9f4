"""What goes wrong with a device is reported, and ends the command soon."""

import signal
import time
from pathlib import Path

import pytest

from support.radios import finish, radio, run_hqam, start_hqam

SEND = "tx --base a --freq 915M"
HEAR = "rx --base a2 --freq 915M"


@pytest.fixture
def long_file(isolated, rng):
    """It takes 1.4 s to send."""
    Path("a").write_bytes(rng.bytes(100_000))


def test_a_device_that_cannot_start_gives_one_line(driver):
    Path("a2").write_text("earlier")
    *failed, missing = run_hqam(
        *(
            f"{line} {radio(driver, 'hackrf', fail=step)}"
            for step in ("setup", "activate")
            for line in (f"{SEND} --to", f"{HEAR} --from")
        ),
        f"{HEAR} --from {driver}:type=none,driver=none",
    )
    for outcome in failed:
        assert "virtual" in outcome.complaint
        assert (outcome.status, outcome.seconds < 10) == (1, True)
    assert all("the interface is busy" in outcome.err for outcome in failed[:2])
    assert "is it connected" in missing.complaint
    assert Path("a2").read_text() == "earlier"


@pytest.mark.parametrize(
    ("through", "habit"), [("soapy", "error"), ("uhd", "throw"), ("soapy", "hang")]
)
def test_unplugging_ends_the_command_and_keeps_what_came(long_file, through, habit):
    unplugged = {"unplug_at": 1, "then": habit}
    _, heard, sent = run_hqam(
        f"{SEND} --to {radio(through, 'dual')}",
        f"{HEAR} --from {radio(through, 'dual', **unplugged)} --json",
        f"{SEND} --to {radio(through, 'dual', **unplugged)}",
    )
    for outcome in (heard, sent):
        assert "is it still connected" in outcome.complaint
        assert (outcome.status, outcome.seconds < 12) == (1, True)
    count = heard.report["layers"]["base"]["bytes"]
    assert 10_000 < count < 100_000
    assert Path("a2").read_bytes()[:count] == Path("a").read_bytes()[:count]


def test_the_duration_counts_from_when_the_device_is_open(isolated):
    _, heard = run_hqam(
        f"{SEND} --to {radio('soapy', 'dual')}",
        f"{HEAR} --duration 1.5 --from {radio('soapy', 'dual', opens_in=2)}",
    )
    assert heard.status == 0
    assert Path("a2").read_bytes() == Path("a").read_bytes()


@pytest.mark.parametrize("model", ["hackrf", "dual"])
def test_underflows_and_overflows_are_counted(long_file, driver, model):
    slipping = radio(driver, model, slip_at=0.8)
    _, heard, sent = run_hqam(
        f"{SEND} --to {radio(driver, model)}",
        f"{HEAR} --from {slipping} --duration 20 --json",
        f"{SEND} --to {slipping}",
    )
    assert "1 underflow" in sent.out
    assert (heard.status, heard.report["overflows"], heard.err) == (3, 1, "")
    [(first, length)] = heard.report["layers"]["base"]["holes"]
    expected = bytearray(Path("a").read_bytes())
    expected[first : first + length] = bytes(length)
    assert (Path("a2").read_bytes(), length < 6000) == (expected, True)


def test_ctrl_c_stops_a_long_file_at_once(isolated):
    Path("a").write_bytes(bytes(10_000_000))
    process = start_hqam(f"{SEND} --to {radio('soapy', 'hackrf')}")
    while process.poll() is None and not (Path("air").exists() and Path("air").stat().st_size > 99):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert finish(process, 10) == (130, "", "hqam: interrupted\n")
