from pathlib import Path

import pytest

from support import dvbt as air


@pytest.fixture
def streams(hqam, rng):
    """The bytes of a.ts and b.ts, which are in the command's folder."""
    made = [air.packets(rng, count).tobytes() for count in (900, 200)]
    for name, data in zip(("a.ts", "b.ts"), made, strict=True):
        Path(name).write_bytes(data)
    return made
