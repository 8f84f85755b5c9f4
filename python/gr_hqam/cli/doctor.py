"""hqam doctor"""

from argparse import Namespace
from typing import Any

from gr_hqam.cli.parsing import Commands, Report, add_command


def register(commands: Commands) -> None:
    parser = add_command(commands, "doctor", "check the installation", run)
    parser.add_argument("--register", action="store_true", help="add the blocks to GRC's path")
    parser.add_argument(
        "--radios",
        nargs="?",
        const="",
        metavar="RADIO",
        help="search USB and the network for radios, or only for uhd:ARGS or soapy:ARGS, "
        "and list what they offer",
    )


def run(options: Namespace) -> Report:
    from gr_hqam.cli import checks as doctor

    settings = doctor.register_blocks() if options.register else None
    if options.radios is not None:
        return _report_radios(options.radios)
    checks = doctor.run_checks()

    def show() -> None:
        if settings:
            print(f"Registered the blocks in {settings}")
        for check in checks:
            verdict = "FAULT" if check.cure else "note" if check.advice else "ok"
            print(f"{verdict:5}  {check.subject}: {check.found}")
            if check.cure or check.advice:
                print(f"       cure: {check.cure}" if check.cure else f"       {check.advice}")

    rows = [check._asdict() | {"ok": not check.cure} for check in checks]
    return Report({"checks": rows}, show, int(any(check.cure for check in checks)))


def _report_radios(only: str) -> Report:
    from gr_hqam.radio.survey import survey_radios

    radios = survey_radios(only)

    def show() -> None:
        if not radios:
            print("No radio was found. Is it plugged in, and is its driver installed?")
        for radio in radios:
            print(radio["name"] + (f" ({radio['hardware']})" if "hardware" in radio else ""))
            if "error" in radio:
                print(f"  FAULT {radio['error']}")
            for direction in ("transmit", "receive"):
                if radio.get(direction, {}).get("channels"):
                    _show_offer(direction, radio[direction])

    has_fault = not radios or any("error" in radio for radio in radios)
    return Report({"radios": radios}, show, int(has_fault))


def _show_offer(direction: str, offer: dict[str, Any]) -> None:
    print(f"  can {direction} on {offer['channels']} antenna{'s' * (offer['channels'] > 1)}")
    gains = [f"{offer['gains']} dB", *["auto"] * bool(offer["automatic_gain"])]
    gains += [f"{name}={span}" for name, span in offer["gain_elements"].items()]
    for flag, text in {
        "freq": str(offer["frequencies"]),
        "rate": str(offer["rates"]),
        "gain": ", ".join(gains),
        "bandwidth": str(offer["bandwidths"]),
        "antenna": ", ".join(offer["antennas"]),
        "clock-source": ", ".join(offer["clock_sources"]),
        "time-source": ", ".join(offer["time_sources"]),
    }.items():
        if text:
            print(f"    --{flag:13} {text}")
