"""Raw files with telling names, and files with the headers of GNU Radio, SDRangel and NumPy."""

import gzip
import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, gr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from gr_hqam.radio.recordings.names import read_name
from support.recordings import integers, read


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("gqrx_20240101_120000_915000000_1000000_fc.raw", ("cf32_le", 1e6, 915e6)),
        ("g001_915M_2048k.cu8", ("cu8", 2048e3, 915e6)),
        ("g017_433.92M_250k.CS16", ("ci16_le", 250e3, 433.92e6)),
        ("SDRSharp_20240101_120000Z_915000000Hz_IQ.wav", (None, None, 915e6)),
        ("SDRSharp_20150804_204253Z_101100kHz_IQ.wav", (None, None, 101.1e6)),
        ("baseband_915000000Hz_12-00-00_01-01-2024.wav", (None, None, 915e6)),
        ("HackRF-20240101_120000-433_92MHz-2MSps-2MHz.complex16s", ("ci8", 2e6, 433.92e6)),
        ("2024-01-01_12-00-00_6000000SPS_1701300000Hz.cs16", ("ci16_le", 6e6, 1701.3e6)),
        ("capture_2.4GHz_20Msps.cs8", ("ci8", 20e6, 2.4e9)),
        ("x_915M_2M.cs8", ("ci8", 2e6, 915e6)),
        ("test_100k.cf32", ("cf32_le", None, None)),
        ("test_5G_915MHz.cf32", ("cf32_le", None, 915e6)),
        ("from_433MHz_to_915MHz.cf32", ("cf32_le", None, None)),
        ("20240101_120000.bin", (None, None, None)),
    ],
)
def test_names(name, facts):
    assert read_name(name) == facts


@given(st.integers(10**6, 6 * 10**9), st.integers(1, 61_000), st.integers(0, 999))
def test_any_rate_and_frequency_survive_a_name(hertz, kilosamples, number):
    facts = (1000 * kilosamples, hertz)
    assert read_name(f"g{number:03}_{hertz / 1e6:f}M_{kilosamples}k.cu8")[1:] == facts
    assert read_name(f"gqrx_20240101_{number:06}_{hertz}_{facts[0]}_fc.raw")[1:] == facts


def test_the_caller_counts_first_then_the_header_and_then_the_name(rng):
    values, samples = integers(rng, 100)
    values.tofile("g_915M_250k.cs16")
    recording, got, notices = read("g_915M_250k.cs16")
    assert_array_equal(got, samples)
    assert notices.endswith("type ci16_le, rate 250kS/s, frequency 915MHz")
    assert read("g_915M_250k.cs16", sample_rate=1e6)[0].sample_rate == 1e6
    soundfile.write("g_915M_250k.wav", values, 48_000)
    recording, _, notices = read("g_915M_250k.wav")
    assert (recording.sample_rate, recording.frequency) == (48e3, 915e6)
    assert "counts before the 250kS/s" in notices


@pytest.mark.parametrize("detached", [False, True])
def test_gnu_radios_file_meta_sink(rng, detached):
    samples, graph = integers(rng, 2500)[1], gr.top_block()
    sink = blocks.file_meta_sink(
        8, "x.dat", 2e6, 1, blocks.GR_FILE_FLOAT, True, 1000, detached_header=detached
    )
    graph.connect(blocks.vector_source_c(samples[0].tolist()), sink)
    graph.run()
    sink.close()
    recording, got, notices = read("x.dat")
    assert_array_equal(got, samples)
    assert (recording.sample_rate, notices) == (2e6, "")


def sdriq(values, bits):
    header = struct.pack("<IQQII", 2_000_000, 915_000_000, 1704110400000, bits, 0)
    data = values if bits == 16 else values.astype("<i4") << 8
    return header + struct.pack("<I", zlib.crc32(header)) + data.tobytes()


@pytest.mark.parametrize("bits", [16, 24])
def test_sdrangel(rng, bits):
    values, samples = integers(rng, 100)
    Path("rec.2024-01-01T12_00_00_000.sdriq").write_bytes(sdriq(values, bits))
    recording, got, notices = read("rec.2024-01-01T12_00_00_000.sdriq")
    assert_array_equal(got, samples)
    assert (recording.sample_rate, recording.frequency, notices) == (2e6, 915e6, "")


def test_numpy_and_compressed_raw_files(rng):
    values, samples = integers(rng, 100, channels=2)
    np.save("x.npy", np.ascontiguousarray(samples.T))
    assert_array_equal(read("x.npy")[1], samples)
    Path("x.cs16.gz").write_bytes(gzip.compress(values.tobytes()))
    assert_array_equal(read("x.cs16.gz", channels=2)[1], samples)
    np.save("x.npy", np.ascontiguousarray(samples))
    with pytest.raises(ValueError, match="one antenna after another"):
        read("x.npy")


@given(st.binary(max_size=99), st.integers(1, 3), st.integers(1, 9))
def test_raw_bytes_are_all_read_or_reported(data, channels, size):
    _, got, notices = read(io.BytesIO(data), "cs8", channels, size=size)
    spare = len(data) % (2 * channels)
    values = np.frombuffer(data[: len(data) - spare], "i1") / 128
    assert_array_equal(got.T.ravel(), values[::2] + 1j * values[1::2])
    assert (f"last {spare} bytes" in notices) == (spare > 0)


@given(
    st.sampled_from(["wav", "rf64", "flac", "sdriq", "npy"]),
    st.lists(st.tuples(st.integers(0, 127), st.integers(0, 255)), max_size=3),
)
def test_a_damaged_header_is_read_or_refused_by_name(kind, changes):
    values, samples = integers(np.random.default_rng(1), 200)
    path = Path(f"x.{kind}")
    if kind == "sdriq":
        path.write_bytes(sdriq(values, 16))
    elif kind == "npy":
        np.save(path, samples[0])
    else:
        soundfile.write(path, values, 8000)
    data = bytearray(path.read_bytes())
    for place, value in changes:
        data[place] = value
    path.write_bytes(data)
    try:
        got, message = read(path)[1], ""
    except ValueError as error:
        got, message = samples, str(error)
    assert got.size <= len(data)
    assert not message or "x." in message or "channels" in message
