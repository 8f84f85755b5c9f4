"""Each row of the limits table in docs/conventions.md, from both sides and by every way in.

At a limit a job succeeds within 2 GiB. One step past it, it is refused at once and by name.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gr_hqam import Link, Snrs, theory
from support.capped import Capped

pytestmark = pytest.mark.long

SHORT = "--max-bits 1 --jobs 1"
FLAT, RELAY = f"hqam ber flat {SHORT}", f"hqam ber relay {SHORT}"
OFDM = f"hqam ber ofdm {SHORT} --iterations 1"
SMALL_OFDM = f"{OFDM} --snr 9 --carriers 16 --symbols 4"
LINK = "hqam link --base a.bin --out link"
CHANNEL = "hqam channel air.sigmf-meta faded.sigmf-meta"
TX = "hqam tx --base a.bin --to sent.sigmf-meta"
ALPHA = "hqam design alpha --angle 0 --refinement-snr 40"
MULTILEVEL = "hqam design multilevel --curve curve.csv"
PICTURE = "hqam picture tiny.png --show 20 --snr 20"
ONE = "run=Run(max_bits=1)"

# For each row: jobs with {} for a value, the value at the limit, one past it, and a word that the
# refusal must have.
ROWS = {
    "Points": [
        (
            [
                "hq.Constellation({})",
                "hq.Constellation.from_points(np.arange({}))",
                FLAT + " --snr 9 --order {}",
                FLAT + " --snr 9 --order {} --importance --angle 2",
                FLAT + " --snr 9 --order {} --phases 16 --code 5,7",
                FLAT + " --snr 9 --points {}.csv",
                SMALL_OFDM + " --order {}",
                "hqam theory --snr 9 --order {}",
                LINK + " --order {}",
                TX + " --order {}",
                MULTILEVEL + " --classes 5 --order {}",
                PICTURE + " --classes 5 --order {}",
                "hqam design angle --snr 30 --fading none --order {}",
                ALPHA + " --base-snr 30 --order {}",
            ],
            1024,
            4096,
            "1024",
        )
    ],
    "Antennas": [
        (
            [
                "hq.Channel(tx={})",
                "hq.ofdm.Frame(hq.Constellation(), symbols=6, tx={})",
                FLAT + " --snr 9 --tx {}",
                SMALL_OFDM + " --tx {}",
                "hqam theory --tx {}",
                LINK + " --tx {}",
                TX + " --tx {}",
                "hqam design angle --order 4 --snr 9 --tx {}",
                ALPHA + " --base-snr 30 --tx {}",
            ],
            2,
            3,
            "tx",
        ),
        (
            [
                "hq.Channel(rx={})",
                "hq.mrc_combine(np.ones(({0}, 4)), np.ones(({0}, 4)), 10)",
                FLAT + " --snr 9 --rx {}",
                SMALL_OFDM + " --rx {}",
                "hqam theory --rx {}",
                LINK + " --rx {}",
                CHANNEL + " --rx {}",
                "hqam design angle --order 4 --snr 9 --rx {}",
                ALPHA + " --base-snr 30 --rx {}",
            ],
            16,
            17,
            "16",
        ),
    ],
    "SNR": [
        (
            [
                "hq.Channel({})",
                "hq.Multiplex([2, 1]).ber({})",
                "hq.theory.capacity(hq.Link(), {})",
                FLAT + " --snr {}",
                FLAT + " --snr {} --importance",
                FLAT + " --snr {} --code turbo",
                OFDM + " --carriers 16 --symbols 4 --snr {}",
                RELAY + " --mode mpo --snr {}",
                "hqam ber relay --theory --scheme af --blocks 1024 --snr {}",
                "hqam theory --snr {}",
                LINK + " --snr {}",
                CHANNEL + " --snr {}",
                "hqam demo tiny.png --out demo.svg --snr {}",
                "hqam design angle --order 4 --snr {}",
                "hqam design relay --gains 1,1,1,1,1 --snr {}",
                ALPHA + " --base-snr {}",
            ],
            *values,
            "-100",
        )
        for values in ((-100, -100.5), (300, 300.5))
    ],
    "Interleaver depth": [
        (
            [
                "hq.Interleaver({}).interleave([1])",
                FLAT + " --snr 9 --angle 20 --depth {}",
                FLAT + " --snr 9 --angle 20 --tx 2 --rx 16 --depth {}",
                "hqam theory --snr 9 --angle 20 --depth {}",
                LINK + " --angle 20 --depth {}",
                "hqam design angle --order 4 --snr 9 --depth {}",
            ],
            1 << 20,
            (1 << 20) + 2,
            "depth",
        )
    ],
    "Multipath": [
        (
            [
                "c = hq.Channel(delays=range({0}), powers_db=[0] * {0}, tx=2, rx=16)\n"
                "c.send(np.ones((2, 64)))",
                OFDM + " --snr 9 --carriers 512 --symbols 2 --delay-prior --taps {}",
            ],
            256,
            257,
            "256",
        ),
        (
            [CHANNEL + " --delays {}"],
            *(",".join(map(str, range(taps))) for taps in (256, 257)),
            "256",
        ),
        (
            ["hq.Channel(delays=[0, {}], powers_db=[0, 0]).send([1])", CHANNEL + " --delays 0,{}"],
            65536,
            65537,
            "65536",
        ),
    ],
    "Doppler": [
        (
            [
                "hq.Channel(doppler={}).send([1])",
                FLAT + " --snr 9 --doppler {}",
                "hqam theory --doppler {}",
                LINK + " --doppler {}",
            ],
            0.5,
            0.501,
            "0.5",
        ),
        ([FLAT + " --snr 9 --block-length 10 --doppler {}"], 0.05, 0.0501, "0.05"),
        ([CHANNEL + " --doppler {}"], 500_000, 501_000, "doppler"),
    ],
    "Code frame": [
        (
            [
                "c = hq.Code('133,171', {}); c.decode(np.ones(c.code_bits), 'exact')",
                FLAT + " --snr 9 --order 4 --code 133,171 --frame-bits {}",
            ],
            1 << 17,
            (1 << 17) + 1,
            "131072",
        ),
        (
            [
                "c = hq.Code('turbo', {}); c.decode(np.ones(c.code_bits), iterations=1)",
            ],
            1 << 20,
            (1 << 20) + 1,
            "1048576",
        ),
        (["hq.Code('5,7', 100, {})"], 1 << 22, (1 << 22) + 1, "4194304"),
    ],
    "OFDM frame": [
        (
            [
                "hq.ofdm.Frame(hq.Constellation(), carriers=512, symbols={})",
                "hqam ber ofdm --snr 9 --jobs 1 --max-bits 1.1e6 --iterations 1"
                " --carriers 512 --rx 16 --symbols {}",
                OFDM + " --snr 9 --tx 2 --rx 16 --angle 20 --carriers 512 --symbols {}",
            ],
            512,
            514,
            "262144",
        ),
        (
            [OFDM + " --snr 9 --order 4 --rx 16 --symbols 1 --carriers {}"],
            1 << 18,
            262145,
            "262144",
        ),
    ],
    "Classes": [
        (
            ["m = hq.Multiplex(np.ones((2, {} // 2))); m.modulate(bytes(m.frame_bytes))"],
            1024,
            1026,
            "1024",
        ),
        (
            [
                "hq.design.best_multiplex(1 / np.arange(1, {} + 2), 20, single=True)",
                MULTILEVEL + " --snr 0 --classes {}",
                PICTURE + " --classes {}",
            ],
            128,
            130,
            "128",
        ),
    ],
    "A sweep": [
        (
            [
                f"ber_flat([hq.Link(), hq.Link(4)], np.linspace(0, 9, {{}}), {ONE})",
                "hq.theory.curves([hq.Link(), hq.Link(4)], hq.Snrs(np.linspace(0, 9, {})))",
                FLAT + " --alpha 1,2 --snr 0.01:{}e-2:0.01",
                "hqam theory --alpha 1,2 --snr 0.01:{}e-2:0.01",
            ],
            5000,
            5001,
            "10000",
        ),
        (
            [
                command + " --snr 0.01:{}e-2:0.01"
                for command in (
                    f"{OFDM} --carriers 16 --symbols 4 --alpha 1,2",
                    f"{RELAY} --scheme af,df",
                    "hqam ber relay --theory --scheme af,df",
                )
            ],
            None,  # Ten thousand of these take too long for a test.
            5001,
            "10000",
        ),
    ],
    "A text file": [
        (
            [
                "hq.Multiplex.load('design{}.json')",
                "hqam plot results{}.json --out plot.svg",
                "hqam theory --snr 9 --points points{}.csv",
                "hqam design multilevel --classes 2 --curve curve{}.csv",
            ],
            64 << 20,
            (64 << 20) + 1,
            "64 MiB",
        )
    ],
}
CASES = [
    pytest.param(job, *rest, id=f"{row}: {job.format('N')[:90]} {str(rest[1])[:8]}")
    for row, groups in ROWS.items()
    for jobs, *rest in groups
    for job in jobs
]


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    (folder / "a.bin").write_bytes(b"limits")
    Image.fromarray(np.arange(64, dtype=np.uint8).reshape(8, 8)).save(folder / "tiny.png")
    for order in (1024, 4096):
        rows = "".join(f"{k % 64},{k // 64}\n" for k in range(order))
        (folder / f"{order}.csv").write_text(f"i,q\n{rows}")
    texts = {
        "curve{}.csv": "bits,mse\n0,2000\n2000,500\n8000,150\n40000,40\n",
        "points{}.csv": "i,q\n1,0\n-1,0\n",
        "design{}.json": json.dumps({"format": 1, "multiplex": {"gaps": [2, 1]}}),
        "results{}.json": json.dumps(theory.curves([Link()], Snrs([0, 5]))),
    }
    for name, text in texts.items():
        for size in (64 << 20, (64 << 20) + 1):
            padding = "\n" if name.endswith("json") else " "
            (folder / name.format(size)).write_text(text.ljust(size, padding))
    (folder / "curve.csv").write_text(texts["curve{}.csv"])
    runner = Capped(folder)
    assert runner.run("hqam tx --base a.bin --to air.sigmf-meta", 20).status == 0
    yield runner
    runner.close()
    for path in folder.glob("*671088*"):
        path.unlink()


@pytest.mark.parametrize(("job", "at_limit", "past_limit", "word"), CASES)
def test_both_sides(capped, job, at_limit, past_limit, word):
    if at_limit is not None:
        inside = capped.run(job.format(at_limit), seconds=30)
        assert inside.status == 0, inside
    outside = capped.run(job.format(past_limit), seconds=3)
    assert (outside.status, outside.message.count("\n")) == (2, 1), outside
    assert word in outside.message.replace(",", "")


def test_every_row_of_the_table_is_here():
    manual = (Path(__file__).parent.parent / "docs/conventions.md").read_text()
    table = manual.partition("## Limits")[2].partition("\n\n|")[2].partition("\n\n")[0]
    assert re.findall(r"^\| ([^|]+) \|", table, re.MULTILINE) == list(ROWS)


def test_the_caps_bite(capped):
    assert "MemoryError" in capped.run("np.ones(2 << 30, np.uint8)", seconds=5).message
    assert capped.run("while True: pass", seconds=1).status < 0
