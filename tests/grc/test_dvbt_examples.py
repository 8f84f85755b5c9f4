"""The DVB-T examples do what their notes say."""

import subprocess
import sys
from pathlib import Path

import pytest

from gr_hqam.companion import sample_stream
from support import dvbt as air
from support.examples import generate, open_example, running
from support.flowgraphs import wait_until

pytestmark = pytest.mark.usefixtures("qt")


def test_the_loopback_loses_the_refinement_first(platform, tmp_path):
    with running(platform, open_example(platform, "dvbt_loopback"), tmp_path) as top:
        count = top.receiver.statistic
        wait_until(lambda: count("refinement_good"), seconds=60)
        assert count("refinement_bad") == 0
        top.set_cn_db(12)
        wait_until(lambda: count("refinement_bad") > 300, seconds=60)
        assert count("base_bad") == 0
        assert count("snr_db") == pytest.approx(12, abs=0.3)


def test_the_two_ends_talk_through_a_file(platform, tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    sent = {layer: air.packets(rng, 300).tobytes() for layer in ("base", "refinement")}
    for name, data in zip(("a.ts", "b.ts"), sent.values(), strict=True):
        Path(name).write_bytes(data)
    program = generate(platform, open_example(platform, "dvbt_transmit"), tmp_path)
    command = [sys.executable, program, "--base=a.ts", "--refinement=b.ts"]
    subprocess.run(command, check=True, timeout=60)
    with running(platform, open_example(platform, "dvbt_receive"), tmp_path):
        wait_until(
            lambda: all(data in Path(f"{layer}.ts").read_bytes() for layer, data in sent.items()),
            seconds=60,
        )


@pytest.mark.parametrize("transmits", [False, True])
def test_both_ends_run_as_opened(platform, tmp_path, monkeypatch, transmits):
    monkeypatch.chdir(tmp_path)
    if transmits:
        program = generate(platform, open_example(platform, "dvbt_transmit"), tmp_path)
        subprocess.run([sys.executable, program], check=True, timeout=60)
    sent = sample_stream().read_bytes()

    def has_every_packet(name):
        received = Path(name).read_bytes()
        return all(sent[first : first + 188] in received for first in range(0, len(sent), 188))

    with running(platform, open_example(platform, "dvbt_receive"), tmp_path) as top:
        assert top.radio.is_simulated != transmits
        wait_until(lambda: all(map(has_every_packet, ["base.ts", "refinement.ts"])), seconds=60)
