"""How worker processes start, in programs with and without other threads."""

import subprocess
import sys

import pytest

# It has no __main__ guard, and its job is a class that no other process can import.
SCRIPT = """
import os, sys, threading, time
from gr_hqam.simulation.workers import open_workers

sys.only_a_fork_has_this = True
if {has_thread}:
    threading.Thread(target=time.sleep, args=(100,), daemon=True).start()

class Job:
    def run(self, first, count):
        return first + count, os.getpid(), hasattr(sys, "only_a_fork_has_this")

with open_workers(2, None) as workers:
    total, process, is_fork = workers.submit(Job(), 3, 4).result()
print(total, process != os.getpid(), is_fork)
"""


@pytest.mark.parametrize("has_thread", [False, True])
def test_a_process_with_threads_is_never_forked(tmp_path, has_thread):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT.format(has_thread=has_thread))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (f"7 True {not has_thread}\n", "")
