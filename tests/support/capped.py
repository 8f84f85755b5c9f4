"""Runs commands and Python statements under a cap on memory and CPU time.

One helper process loads the libraries once, and forks for each job.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import traceback
from typing import NamedTuple

MEMORY = 2 << 30


class Outcome(NamedTuple):
    status: int
    """As the program's: 0, or 2 for a refusal. It is negative if a signal ended the job."""
    message: str


class Capped:
    def __init__(self, folder):
        self._helper = subprocess.Popen(
            [sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=folder,
            # Each thread of a flowgraph would otherwise reserve 64 MiB that it never touches.
            env=os.environ | {"MALLOC_ARENA_MAX": "2"},
        )

    def run(self, job, seconds):
        """A job that starts with "hqam " is a command. Any other is Python, with `hq` and `np`."""
        print(json.dumps([job, seconds]), file=self._helper.stdin, flush=True)
        return Outcome(*json.loads(self._helper.stdout.readline()))

    def close(self):
        self._helper.communicate()


def _work(job, seconds, names):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    try:
        if job.startswith("hqam "):
            return names["main"](job.split()[1:])
        exec(job, names)
    except ValueError as error:
        print(error, file=sys.stderr)
        return 2
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _serve():
    import numpy as np

    import gr_hqam as hq
    import gr_hqam.studies.picture
    import gr_hqam.studies.plots
    from gr_hqam.cli import main

    names = {"hq": hq, "np": np, "main": main, "modem": hq.modem, **vars(hq.simulation)}
    for line in sys.stdin:
        with tempfile.TemporaryFile("w+") as errors:
            if not (child := os.fork()):
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
                os.dup2(errors.fileno(), 2)
                os._exit(_work(*json.loads(line), names))
            _, status = os.waitpid(child, 0)
            errors.seek(0)
            outcome = os.waitstatus_to_exitcode(status), errors.read()
        print(json.dumps(outcome), flush=True)


if __name__ == "__main__":
    _serve()
