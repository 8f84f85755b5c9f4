import hashlib
import json
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import sigmf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from support.recordings import describe, integers, read

PAIR = ("x.sigmf-meta", "x.sigmf-data")


def record(rng, name="x", count=2500, frequency=915e6):
    values, samples = integers(rng, count)
    values.tofile(f"{name}.sigmf-data")
    describe(name, "ci16_le", [{"sample_start": 0, "frequency": frequency}], sample_rate=2e6)
    return samples


def collect(*names):
    digests = (hashlib.sha512(Path(f"{name}.sigmf-meta").read_bytes()) for name in names)
    streams = [{"name": n, "hash": d.hexdigest()} for n, d in zip(names, digests, strict=True)]
    Path("all.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))


def pack(name, members):
    kind = name.lower().partition(".sigmf")[2][1:]
    with zipfile.ZipFile(name, "w", 8) if kind == "zip" else tarfile.open(name, f"w:{kind}") as box:
        for member in members:
            (box.write if kind == "zip" else box.add)(member, f"folder/{member}")


@pytest.mark.parametrize(
    "name", ["p.sigmf", "p.sigmf.gz", "p.sigmf.xz", "p.sigmf.zip", "P.SIGMF.GZ"]
)
def test_archives(rng, name):
    samples = record(rng)
    pack(name, PAIR)
    for spelling in (name, name[0]):
        recording, got, notices = read(spelling)
        assert_array_equal(got, samples)
        assert (recording.sample_rate, recording.frequency, notices) == (2e6, 915e6, "")


@pytest.mark.parametrize("name", ["UP.SIGMF-META", "UP.SIGMF-DATA", "UP"])
def test_upper_case(rng, name):
    samples = record(rng, "UP")
    for path in list(Path().iterdir()):
        path.rename(path.name.upper())
    assert_array_equal(read(name)[1], samples)


@pytest.mark.parametrize("name", ["all.sigmf-collection", "all", "p.sigmf.gz"])
def test_a_collection_is_the_antennas_of_one_receiver(rng, name):
    samples = np.vstack([record(rng, "x"), record(rng, "y")])
    collect("x", "y")
    pack("p.sigmf.gz", [path.name for path in Path().iterdir()])
    _, got, notices = read(name)
    assert_array_equal(got, samples)
    assert notices.startswith("the 2 recordings")


def test_a_collection_that_the_library_wrote(rng):
    samples = np.vstack([record(rng, "x"), record(rng, "y")])
    sigmf.SigMFCollection(["x.sigmf-meta", "y.sigmf-meta"]).tofile("all")
    assert_array_equal(read("all.sigmf-collection")[1], samples)


def test_unrelated_recordings_are_not_combined(rng):
    record(rng, "x"), record(rng, "y", frequency=433e6)
    collect("x", "y")
    with pytest.raises(ValueError, match=r"differ in frequency \(433M, 915M\)"):
        read("all")
    pack("p.sigmf", [*PAIR, "y.sigmf-meta", "y.sigmf-data"])
    with pytest.raises(ValueError, match="unpack it and name one"):
        read("p.sigmf")


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(1, 40)), min_size=1, max_size=4),
    st.sampled_from([0, 7, 10**12]),
    st.integers(0, 9),
    st.integers(1, 3),
    st.integers(1, 50),
)
def test_headers_offsets_and_trailers_are_left_out(runs, offset, trailing, channels, size):
    values, samples = integers(np.random.default_rng(size), sum(n for _, n in runs), channels)
    data, captures, start = b"", [], 0
    for header, count in runs:
        captures.append({"sample_start": offset + start, "header_bytes": header})
        data += b"H" * header + values[start : start + count].tobytes()
        start += count
    Path("x.dat").write_bytes(data + b"T" * trailing)
    fields = {"offset": offset, "trailing_bytes": trailing, "num_channels": channels}
    describe("x", "ci16_le", captures, dataset="x.dat", **fields)
    for name in ("x.sigmf-meta", "x.dat"):
        _, got, notices = read(name, size=size)
        assert_array_equal(got, samples)
        assert not notices


@pytest.mark.parametrize("datatype", ["cf32_le", "cf32_be", "ci16_le", "ci32_be", "ci8", "cu8"])
def test_the_library_reads_the_same_values(rng, datatype):
    data = rng.bytes(800) if "f" not in datatype else bytes([63, 9, 9, 62, 190, 1, 2, 63] * 100)
    Path("x.sigmf-data").write_bytes(data)
    describe("x", datatype)
    theirs = sigmf.sigmffile.fromfile("x.sigmf-meta").read_samples()
    # It puts the zero of cu8 at 128, and an RTL-SDR has it at 127.5.
    assert_allclose(read("x")[1][0], theirs, atol=0.006 if datatype == "cu8" else 1e-7)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("name"), inner),
    max_leaves=3,
)
GLOBALS = "num_channels sample_rate offset trailing_bytes dataset extensions version metadata_only"


@given(
    st.dictionaries(st.sampled_from(GLOBALS.split()), JSON, max_size=2),
    st.dictionaries(st.sampled_from(["sample_start", "header_bytes", "frequency"]), JSON),
)
def test_any_metadata_is_read_or_refused_by_name(fields, capture):
    Path("x.sigmf-data").write_bytes(bytes(64))
    describe("x", "ci8", [capture], **fields)
    try:
        samples = read("x")[1]
    except (ValueError, OSError):
        return
    assert samples.size <= 32
