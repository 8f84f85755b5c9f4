"""The installed example flowgraphs compile with grcc, and run."""

import json
import shutil
import subprocess
import sys

import pytest

from gr_hqam.core.installation import example_directory, grc_environment

# Runs a generated flowgraph in its window. The `steps` leave what they find in `result`.
DRIVER = """
import json, time
from PyQt5 import Qt
from hqam_{name} import hqam_{name}
application = Qt.QApplication([])
top = hqam_{name}()
top.start()
top.show()
def until(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)
def measure(*counters, bits=100_000):
    for counter in counters:
        counter.reset()
    until(lambda: min(counter.bits() for counter in counters) > bits)
    return [counter.ber() for counter in counters]
{steps}
top.stop()
top.wait()
print(json.dumps(result))
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    examples = sorted(example_directory().glob("*.grc"))
    command = [sys.executable, shutil.which("grcc"), "-o", folder, *examples]
    subprocess.run(command, env={**grc_environment(), "HOME": str(folder)}, check=True)
    assert len(list(folder.glob("hqam_*.py"))) == len(examples)
    return folder


def drive(folder, name, steps, prelude=""):
    script = prelude + DRIVER.format(name=name, steps=steps)
    command = ["xvfb-run", "-a", "timeout", "100", sys.executable, "-c", script]
    return json.loads(subprocess.check_output(command, cwd=folder, text=True).splitlines()[-1])


def test_the_links_sliders_move_its_error_rates(compiled):
    steps = """
counters = top.base_counter, top.refinement_counter
top.set_snr_db(10)
measure(*counters, bits=600_000)
result = [measure(*counters)]
top.set_alpha(5)
top.set_angle(30)
measure(*counters, bits=600_000)
result.append(measure(*counters))
"""
    before, after = drive(compiled, "link", steps)
    assert 0 < after[0] < before[0] / 2 < before[1] < after[1]


@pytest.mark.parametrize(
    ("name", "layers"),
    [
        ("nary_alamouti", ["base", "refinement", "phase"]),
        ("coded_ofdm", ["base", "refinement"]),
        ("stock_decoder", ["base"]),
        ("multilevel", ["first", "last"]),
        ("relay", ["base", "refinement"]),
    ],
)
def test_errors_come_and_go_with_the_snr(compiled, name, layers):
    steps = f"""
counters = [getattr(top, layer + '_counter') for layer in {layers}]
top.throttle.set_sample_rate(1e8)
result = []
for snr_db in (-3, 80):
    top.set_snr_db(snr_db)
    measure(*counters, bits=700_000)
    result.append(measure(*counters))
"""
    noisy, clean = drive(compiled, name, steps)
    assert min(noisy) > 0.01
    assert max(clean) == 0


def test_the_file_loopback_carries_both_files(compiled, rng):
    files = {"base": rng.bytes(20_000), "refinement": rng.bytes(7000)}
    for name, data in files.items():
        (compiled / f"{name}.bin").write_bytes(data)
    subprocess.run([sys.executable, "hqam_file_loopback.py"], cwd=compiled, check=True, timeout=60)
    assert {name: (compiled / f"{name}.out").read_bytes() for name in files} == files


def test_the_usrp_receiver_shows_what_a_stand_in_radio_hears(compiled):
    prelude = """
from unittest import mock
from gnuradio import blocks, gr, uhd
from gr_hqam import modem
class Radio(gr.hier_block2):
    def __init__(self, *_):
        super().__init__("radio", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 8))
        [x] = modem.Modulator(modem.Mode(), {"base": modem.Outbox([b"a", b"b"])}).next_frames(2)
        source = blocks.vector_source_c([*x.tolist(), *[0] * 2000], True)
        self.connect(source, blocks.throttle(8, 1e6), self)
        for name in "samp_rate center_freq antenna gain".split():
            setattr(self, "set_" + name, mock.Mock())
uhd.usrp_source = Radio
"""
    steps = "until(lambda: top.base_good > 5 and top.snr_db)\nresult = top.base_lost, top.snr_db"
    lost, snr_db = drive(compiled, "usrp_receive", steps, prelude)
    assert (lost, snr_db > 40) == (0, True)
