"""The programs that GRC generates from the examples, run on virtual radios."""

import json
import re

import pytest

from support.examples import generate, open_example
from support.radios import DRIVERS, finish, radio, read_log, require_namespace, start_python

# Runs a program as its user would. A thread plays the user, and presses Ctrl-C when it is done.
HARNESS = """
import json, os, runpy, signal, socket, sys, threading, time
sys.argv.pop(0)
program = runpy.run_path(sys.argv[0])
def wait_until(condition):
    while not condition():
        time.sleep(0.05)
def user(top):
    wait_until(lambda: callable(signal.getsignal(signal.SIGTERM)))
    try:
        print(json.dumps(act(top)), flush=True)
    finally:
        os.kill(os.getpid(), signal.SIGINT)
def make(**parameters):
    top = program[os.path.basename(sys.argv[0])[:-3]](**parameters)
    threading.Thread(target=user, args=[top], daemon=True).start()
    return top
program["main"](make)
"""
WAIT = "def act(top): time.sleep(100)"
# The machine may be too busy to receive in real time.
ROOMY = {"queue": 1 << 26}

pytestmark = pytest.mark.usefixtures("qt")


@pytest.fixture
def run(platform, tmp_path, monkeypatch):
    require_namespace()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))

    def run(name, act, flags, changes=None):
        program = generate(platform, open_example(platform, name, changes), tmp_path)
        status, out, err = finish(start_python(act + HARNESS, program, *flags.split()), 60)
        return status, out, [line for line in err.splitlines() if "propagateSizeHints" not in line]

    return run


def told(outcome):
    status, out, err = outcome
    assert (status, err) == (0, []), out
    return json.loads(next(line for line in out.splitlines() if line.startswith("[")))


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_modem_examples_carry_datagrams(run, driver):
    send = """
def act(top):
    wait_until(lambda: os.path.getsize("air") > 99)
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        for number in range(40):
            client.sendto(bytes([number]) * 1000, ("127.0.0.1", 5000 + number % 2))
            time.sleep(0.01)
    time.sleep(1.5)
    return [top.usrp.statistic("underflows")]
"""
    hear = """
import socket
servers = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(2)]
for port, server in enumerate(servers, 6000):
    server.bind(("127.0.0.1", port))
def act(top):
    heard = [servers[number % 2].recv(2000) == bytes([number]) * 1000 for number in range(40)]
    wait_until(lambda: "good" in top.status and " 0 good" not in top.status)
    return [all(heard), top.status]
"""
    # As in the first release, a USRP's arguments need no "uhd:".
    sender = radio(driver, "hackrf").removeprefix("uhd:")
    assert told(run("usrp_transmit", send, f"--freq 915M --device {sender}")) == [0]
    receiver = radio(driver, "rtlsdr", **ROOMY)
    heard = run("usrp_receive", hear, f"--device {receiver}", {("usrp", "ppm"): 60})
    is_whole, status = told(heard)
    assert is_whole
    assert re.fullmatch(
        r"SNR [23]\d.\d dB, offset -18\d\d Hz, level -\d\d dBFS, 0.00% clipped\n"
        r"base \d+ good 0 lost, refinement \d+ good 0 lost, 0 overflows",
        status,
    )


@pytest.mark.parametrize(("driver", "model"), [("soapy", "hackrf"), ("uhd", "dual")])
def test_the_framer_examples_carry_the_pattern(run, driver, model):
    send = """
def act(top):
    wait_until(lambda: os.path.getsize("air") > 8e6)
    return [top.radio.statistic("underflows")]
"""
    hear = """
def act(top):
    rows = top.display.board.rows
    wait_until(lambda: rows() and all(row.bits > 5e5 for row in rows()))
    return [row.errors for row in rows()]
"""
    flags = f"--freq 915M --device {radio(driver, model)}"
    assert told(run("air_transmit", send, flags)) == [0]
    assert told(run("air_receive", hear, f"{flags},queue={ROOMY['queue']}")) == [0, 0]


@pytest.mark.parametrize(
    ("name", "flags", "habits", "expected", "cause"),
    [
        ("usrp_transmit", "--freq 0", {}, 2, "freq is needed"),
        ("usrp_receive", "--gain 70", {}, 2, "it offers 0 to 60 dB"),
        ("air_transmit", "", {"fail": "setup"}, 1, "the interface is busy"),
        ("usrp_transmit", "", {"unplug_at": 1}, 1, "is it still connected"),
        ("usrp_receive", "", {"unplug_at": 1}, 1, "is it still connected"),
        ("air_receive", "", {"fail": "activate"}, 1, "is it still connected"),
    ],
)
def test_a_fault_ends_the_program_with_one_line(run, name, flags, habits, expected, cause):
    device = radio("soapy", "dual", **habits)
    status, _, err = run(name, WAIT, f"--freq 915M --device {device} {flags}")
    assert (status, len(err)) == (expected, 1), err
    assert cause in err[0]


def test_the_fields_reach_the_device_and_a_refused_change_is_not_fatal(run):
    act = """
def act(top):
    top.set_gain(99)
    top.set_gain(7)
    top.set_freq(433e6)
"""
    fields = {"antenna": "RX2", "bandwidth": 3e6, "lo_offset": 1e6, "device_rate": 4e6}
    fields |= {"clock_source": "external", "time_source": "gpsdo"}
    changes = {("usrp", field): value for field, value in fields.items()}
    flags = f"--freq 915M --device {radio('soapy', 'dual', log='log')}"
    status, _, [refusal] = run("usrp_transmit", act, flags, changes)
    assert (status, "(got 99)" in refusal) == (0, True)
    expected = {"antenna0": "RX2", "bandwidth0": 3e6, "rate0": 4e6, "PGA0": 7, "clock0": "external"}
    assert read_log().items() >= (expected | {"time0": "gpsdo"}).items()
    assert read_log()["RF0"] == pytest.approx(434e6, abs=500)
