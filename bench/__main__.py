"""Times gr-hqam beside its peers on the same input, and checks that their answers agree."""

import argparse
import itertools
import json
import re
from pathlib import Path
from typing import Any

import gr_hqam as hq
import kernel_jobs
import system_jobs
from gr_hqam.cli.tables import print_table
from gr_hqam.core.runtime import keep_freed_memory, one_blas_thread
from timing import Job


def measure(job: Job, targets: list[str]) -> dict[str, Any]:
    rates = {}
    for target in targets:
        hq.set_simd_target(target)
        rates[target] = job.ours()
    hq.set_simd_target("")
    best = rates[targets[0]]
    ratio = best / max(job.peers.values()) if job.peers else None
    return {
        "job": job.name,
        "unit": f"M{job.unit}/s",
        "ours": rates,
        "peers": job.peers,
        "memcpy": job.memcpy,
        "ratio": ratio,
        "ratio_goal": job.ratio_goal,
        "rate_goal": job.rate_goal,
        "reached": best >= (job.rate_goal or 0) and (ratio or 0) >= (job.ratio_goal or 0),
    }


def show(report: dict[str, Any]) -> None:
    def figure(value: float | None) -> str:
        return "" if value is None else f"{value:.3g}" if value < 1000 else f"{value:.0f}"

    print(report["cpu"])
    rows = [
        [
            row["job"],
            row["unit"],
            *(figure(row["ours"].get(target)) for target in report["targets"]),
            figure(row["memcpy"]),
            ", ".join(f"{name} {figure(rate)}" for name, rate in row["peers"].items()),
            figure(row["ratio"]),
            " ".join(
                figure(row[key]) + mark
                for key, mark in (("ratio_goal", "x"), ("rate_goal", ""))
                if row[key]
            ),
            "yes" if row["reached"] else "NO",
        ]
        for row in report["jobs"]
    ]
    print_table(
        ["job", "unit", *report["targets"], "memcpy", "peers", "ratio", "goal", "reached"], rows
    )
    print_table(
        ["wait", "seconds", "goal"],
        [[name, f"{took:.2f}", f"{goal:g}"] for name, took, goal in report["waits"]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--only", choices=("kernels", "system"), help="half of the jobs")
    options = parser.parse_args()
    keep_freed_memory()
    one_blas_thread()
    # Highway's AVX3 is AVX-512.
    targets = [name for k, name in enumerate(hq.simd_targets()) if k == 0 or name == "AVX2"]
    system = options.only != "kernels"
    jobs = itertools.chain(
        kernel_jobs.jobs() if options.only != "system" else (), system_jobs.jobs() if system else ()
    )
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    report = {
        "cpu": cpu[1] if cpu else "unknown CPU",
        "targets": targets,
        "jobs": [measure(job, targets) for job in jobs],
        "waits": list(system_jobs.waits()) if system else [],
    }
    print(json.dumps(report, indent=1)) if options.json else show(report)


main()
