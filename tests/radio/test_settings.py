"""Each setting reaches the device, or is refused with what the device offers."""

from pathlib import Path

import pytest

from support.radios import DRIVERS, radio, read_log, run_hqam

LISTEN = "rx --freq 915M --duration 0.1 --json"
REFUSED = [
    ("rtlsdr", "--gain 70", "--gain must", "0 to 49.6 dB"),
    ("hackrf", "--gain LNA=48", "--gain must", "LNA 0 to 40"),
    ("hackrf", "--gain IF=8", "--gain must", "VGA 0 to 62"),
    ("rtlsdr", "--rate 5M", "--rate must", "to 3.2M"),
    ("rtlsdr", "--rate 2.4M --lo-offset 1.5M", "--rate must", "with the LO offset"),
    ("rtlsdr", "--rate 250k --device-rate 500k", "--device-rate must", "to 300k"),
    ("hackrf", "--rate 4M --device-rate 2M", "--device-rate must", "at least 4M"),
    ("rtlsdr", "--freq 2.4G", "--freq must", "24M to 1.764G"),
    ("hackrf", "--bandwidth 3M", "--bandwidth must", "2.5M, 3.5M"),
    ("dual", "--antenna LNAW", "--antenna must", "TX/RX, RX2"),
    ("dual", "--clock-source atomic", "--clock-source must", "internal, external, gpsdo"),
    ("hackrf", "--time-source gpsdo", "--time-source must", "no choice"),
    ("hackrf", "--rx 2", "can receive on", "1 antenna at most"),
]


def test_what_a_device_cannot_do_is_refused_with_its_offer(driver):
    *outcomes, mute = run_hqam(
        *(f"{LISTEN} {flags} --from {radio(driver, model)}" for model, flags, _, _ in REFUSED),
        f"tx --base a --freq 915M --to {radio(driver, 'rtlsdr')}",
    )
    for outcome, (_, _, subject, offer) in zip(outcomes, REFUSED, strict=True):
        assert subject in outcome.complaint
        assert (offer in outcome.err, outcome.status) == (True, 2), outcome.err
    assert "cannot transmit" in mute.complaint
    assert not Path("searched").exists()


def test_settings_reach_the_device(driver):
    dual, hackrf, _ = run_hqam(
        f"{LISTEN} --rx 2 --rate 2M --gain 31.5 --antenna rx2 --bandwidth 5M "
        f"--clock-source external --time-source gpsdo --from {radio(driver, 'dual', log='dual')}",
        f"{LISTEN} --rate 2M --gain lna=20,VGA=30 --ppm 20 "
        f"--from {radio(driver, 'hackrf', log='hackrf')}",
        f"{LISTEN} --gain auto --from {radio(driver, 'rtlsdr', log='rtlsdr')}",
    )
    each = {"rate": 2e6, "RF": 915e6, "PGA": 31.5, "antenna": "RX2", "bandwidth": 5e6}
    both = {f"{key}{channel}": value for key, value in each.items() for channel in (0, 1)}
    assert read_log("dual").items() >= (both | {"clock0": "external", "time0": "gpsdo"}).items()
    assert (dual.status, dual.report["config"]["gain"]) == (4, 31.5)

    log = read_log("hackrf")
    assert (log["LNA0"], log["VGA0"], log["bandwidth0"]) == (16, 30, 2.5e6)
    assert log["RF0"] * (1 + 20e-6) == pytest.approx(915e6, abs=2)
    assert "LNA gain is 16 dB" in hackrf.err
    assert read_log("rtlsdr")["agc0"] == 1


@pytest.mark.parametrize(
    ("through", "flag", "cause"),
    [("uhd", "--clock-source", "does not lock"), ("soapy", "--time-source", "no pulse per second")],
)
def test_a_missing_reference_is_found(isolated, through, flag, cause):
    name = radio(through, "dual", reference="absent")
    [outcome] = run_hqam(f"{LISTEN} {flag} external --from {name}")
    assert cause in outcome.complaint


def test_only_doctor_radios_searches(driver):
    run_hqam("doctor")
    assert not Path("searched").exists()
    text, document = run_hqam(*(f"doctor --radios {DRIVERS[driver]} {x}" for x in ("", "--json")))
    assert Path("searched").exists()
    for words in ("can transmit on 2 antennas", "24M to 1.764G", "LNA=0 to 40", "external, gpsdo"):
        assert words in text.out
    radios = {one["hardware"]: one for one in document.report["radios"]}
    assert radios["rtlsdr"]["transmit"]["channels"] == 0
    assert radios["hackrf"]["receive"]["frequencies"] == [[0, 7.25e9]]
    [opened] = run_hqam(f"{LISTEN} --rx 2 --from {radios['dual']['name']}")
    assert opened.status == 4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--gain loud", "a number in dB, auto"),
        ("--gain LNA=8,LNA=16", "each element once"),
        ("--ppm 5000", "--ppm must be from -1000 to 1000"),
        ("--bandwidth 0", "--bandwidth must be above 0"),
    ],
)
def test_impossible_settings_are_refused_at_once(hqam, flags, cause):
    assert cause in hqam.error(f"rx --from x.cf32 {flags}")
