"""hqam doctor"""

from argparse import Namespace

from gr_hqam.cli.parsing import Commands, Report, add_command


def register(commands: Commands) -> None:
    parser = add_command(commands, "doctor", "check the installation", run)
    parser.add_argument("--register", action="store_true", help="add the blocks to GRC's path")


def run(options: Namespace) -> Report:
    from gr_hqam.cli import checks as doctor

    settings = doctor.register_blocks() if options.register else None
    checks = doctor.run_checks()

    def show() -> None:
        if settings:
            print(f"Registered the blocks in {settings}")
        for check in checks:
            print(f"{'FAULT' if check.cure else 'ok':5}  {check.subject}: {check.found}")
            if check.cure:
                print(f"       cure: {check.cure}")

    rows = [check._asdict() | {"ok": not check.cure} for check in checks]
    return Report({"checks": rows}, show, int(any(check.cure for check in checks)))
