"""A live UDP link between two virtual radios. HQAM_LINK_SECONDS=60 makes it a full trial."""

import json
import os
from pathlib import Path

import pytest

from support import udp_link
from support.radios import radio, run_python

SECONDS = float(os.environ.get("HQAM_LINK_SECONDS", "2"))
# Beside other tests the receiver may fall behind, so only a full trial has the models' own queues.
HABITS = {"log": "log"} | ({} if "HQAM_LINK_SECONDS" in os.environ else {"queue": 1 << 26})
# Each layer can carry about 1.18 Mb/s at 2 MS/s.
BITS_PER_SECOND = 1e6
RADIOS = {"soapy": ("hackrf", "rtlsdr", "--ppm 60"), "uhd": ("dual", "dual", "")}


@pytest.mark.timeout(SECONDS + 150)
def test_no_datagram_is_lost_at_2_megasamples_a_second(driver):
    sender, receiver, correction = RADIOS[driver]
    script = "import runpy, sys; runpy.run_path(sys.argv[1])['run'](*sys.argv[2:])"
    output = run_python(
        script,
        udp_link.__file__,
        f"tx --freq 915M --rate 2M --to {radio(driver, sender)}",
        f"rx --freq 915M --rate 2M --from {radio(driver, receiver, **HABITS)} {correction}",
        SECONDS,
        BITS_PER_SECOND,
        seconds=SECONDS + 120,
    )
    Path("air").unlink()  # A minute of it takes 480 MB.
    print(output)
    link = json.loads(output)
    assert (link["arrived"], link["is_whole"]) == (link["sent"], True)
    assert (link["tx"]["exit"], link["rx"]["exit"]) == (0, 0)
    assert (link["tx"]["radio"]["underflows"], link["rx"]["overflows"]) == (0, 0)
