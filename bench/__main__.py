"""Times gr-hqam beside its peers on the same input, and checks that their answers agree."""

import argparse
import importlib
import json
import re
from pathlib import Path
from typing import Any

import gr_hqam as hq
from coding_jobs import LTE_EBN0_DB, lte_frame_errors
from gr_hqam.cli.tables import print_table
from gr_hqam.core.runtime import keep_freed_memory, one_blas_thread
from system_jobs import waits
from timing import YARDSTICK_RATE, measure

# Each file GROUP_jobs.py has a function jobs().
GROUPS = sorted(path.stem.removesuffix("_jobs") for path in Path(__file__).parent.glob("*_jobs.py"))


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:.3g}" if value < 999 else f"{value:.0f}"


def show_job(row: dict[str, Any], targets: list[str]) -> list[str]:
    peers = [f"{name} {figure(rate)}" for name, rate in row["peers"].items()]
    goals = (("ratio_goal", " x"), ("rate_goal", ""))
    return [
        row["job"],
        row["unit"],
        *(figure(row["ours"][target]) for target in targets),
        ", ".join(peers + [f"({row['recorded']})"] * bool(row["recorded"])),
        figure(row["ratio"]),
        " and ".join(figure(row[key]) + mark for key, mark in goals if row[key]),
        {True: "yes", False: "NO", None: ""}[row["reached"]],
    ]


def show(report: dict[str, Any]) -> None:
    jobs, targets = report["jobs"], report["targets"]
    speeds = [row["yardstick"] for row in jobs]
    print(
        f"{report['cpu']}. The yardstick ran at {min(speeds):.0f} to {max(speeds):.0f} Msample/s."
    )
    print(f"Rates are scaled to {YARDSTICK_RATE}. Ratios and goals refer to {targets[0]}.")
    heads = ["job", "unit", *targets, "peers (recorded)", "ratio", "goal", "reached"]
    print_table(heads, [show_job(row, targets) for row in jobs])
    errors = [
        [row["job"], ", ".join(f"{name} {rate:.2g}" for name, rate in row["errors"].items())]
        for row in jobs
        if row["errors"]
    ]
    if errors:
        print_table(["job", "bit error rates"], errors)
    if lte := report.get("lte_frame_errors"):
        print(
            f"LTE turbo at an Eb/N0 of {LTE_EBN0_DB} dB: {lte['errors']} of {lte['frames']} frames "
            f"failed, a rate of {lte['low']:.4f} to {lte['high']:.4f}. The goal is {lte['goal']}."
        )
    if "waits" in report:
        rows = [[name, f"{took:.2f}", f"{goal:g}"] for name, took, goal in report["waits"]]
        print_table(["wait", "seconds", "goal"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=GROUPS, help="groups of jobs")
    parser.add_argument("--match", default="", help="only the jobs with this text in their name")
    parser.add_argument("--rounds", type=int, default=7, help="turns for each contender")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error(f"--rounds must be at least 1 (got {options.rounds})")
    keep_freed_memory()
    one_blas_thread()
    # Highway's AVX3 is AVX-512.
    available = hq.simd_targets()
    targets = [name for name in ("AVX2", "AVX3") if name in available] or available[:1]
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    report = {"cpu": cpu[1] if cpu else "unknown CPU", "targets": targets}
    report["jobs"] = [
        measure(job, targets, options.rounds)
        for group in options.only
        for job in importlib.import_module(f"{group}_jobs").jobs()
        if options.match.lower() in job.name.lower()
    ]
    if not report["jobs"]:
        parser.error(f"no job has {options.match!r} in its name")
    if "coding" in options.only and not options.match:
        report["lte_frame_errors"] = lte_frame_errors()
    if "system" in options.only and not options.match:
        report["waits"] = list(waits())
    print(json.dumps(report, indent=1)) if options.json else show(report)


main()
