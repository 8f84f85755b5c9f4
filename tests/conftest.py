import json
import os
import signal

# Two test processes share two cores; more threads would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hypothesis
import numpy as np
import pytest

import gr_hqam as hq
from gr_hqam.cli import main

# A shell's background job ignores Ctrl-C, and the programs that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20130707)


@pytest.fixture(params=hq.simd_targets())
def every_target(request):
    """Runs the test once on each SIMD target that this CPU has."""
    hq.set_simd_target(request.param)
    assert hq.simd_target() == request.param
    yield request.param
    hq.set_simd_target("")


class Program:
    """The command line, run in this process and in an empty folder."""

    def __init__(self, capture):
        self._capture = capture

    def run(self, line, *more):
        self._capture.readouterr()  # GNU Radio logs to standard output.
        status = main([*line.split(), *map(str, more)])
        return status, *self._capture.readouterr()

    def text(self, line, *more):
        status, out, err = self.run(line, *more)
        assert status == 0, err
        return out

    def json(self, line, *more):
        return json.loads(self.text(line, *more, "--json"))

    def error(self, line, *more):
        """The one line with which the command fails."""
        status, out, err = self.run(line, *more)
        assert (status != 0, out, err.count("\n")) == (True, "", 1), err
        assert err.startswith("hqam: ")
        return err


@pytest.fixture
def hqam(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Program(capfd)
