from pathlib import Path

import pytest

from support.radios import DRIVERS, require_driver, require_namespace


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def isolated(rng):
    """For a test that opens a radio. It also finds the files a and b to send."""
    require_namespace()
    Path("a").write_bytes(rng.bytes(30_000))
    Path("b").write_bytes(rng.bytes(20_000))


@pytest.fixture(params=DRIVERS)
def driver(request, isolated):
    require_driver(request.param)
    return request.param
