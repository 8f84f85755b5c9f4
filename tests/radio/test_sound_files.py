import io
import os
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, gr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from gr_hqam.radio.recordings import open_recording
from support.recordings import integers, read, wav_header

TAGS = b"LIST\x05\0\0\0INFOx\0"


@pytest.mark.parametrize(
    ("stated", "notice"),
    [
        (0, "no length"),
        (0xFFFFFFFF, "no length"),
        (0x7FFFFFFF, "no length"),
        (400, "longer than the 100 samples"),
        (1_000_000, "cut short"),
    ],
)
def test_a_wrong_length_gives_all_the_samples_and_a_warning(rng, stated, notice):
    values, samples = integers(rng, 3000)
    Path("x.wav").write_bytes(wav_header(stated) + values.tobytes())
    recording, got, notices = read("x.wav")
    assert_array_equal(got, samples)
    assert (recording.sample_rate, notice in notices, "all 3000" in notices) == (48e3, True, True)
    assert_array_equal(read(io.BytesIO(Path("x.wav").read_bytes()))[1], samples)


@pytest.mark.parametrize("trailer", [b"", TAGS])
def test_a_length_that_wrapped_at_4_gib(trailer):
    Path("x.wav").write_bytes(wav_header(4000))
    os.truncate("x.wav", 44 + 2**32 + 4000)  # Sparse, so it takes no room.
    with Path("x.wav").open("ab") as stream:
        stream.write(trailer)
    with pytest.warns(UserWarning, match=f"all {2**30 + 1000} samples"):
        assert open_recording("x.wav").stretches == ((44, 2**32 + 4000),)


def test_other_chunks_are_no_samples_and_auxi_gives_the_frequency(rng):
    values, samples = integers(rng, 500)
    auxi = b"auxi" + struct.pack("<IH30xI128x", 164, 2024, 915_000_000)
    Path("x.wav").write_bytes(wav_header(2000, extra=auxi) + values.tobytes() + TAGS)
    recording, got, notices = read("x.wav")
    assert_array_equal(got, samples)
    assert (recording.frequency, notices) == (915e6, "")


@pytest.mark.parametrize(
    ("container", "subtype"),
    [
        *(
            (container, subtype)
            for container in ("WAV", "RF64")
            for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")
        ),
        ("FLAC", "PCM_S8"),
        ("FLAC", "PCM_16"),
        ("FLAC", "PCM_24"),
    ],
)
def test_what_gnu_radios_wav_sink_writes(rng, container, subtype):
    samples = 0.9 * integers(rng, 5000)[1]
    formats = getattr(blocks, f"FORMAT_{container}"), getattr(blocks, f"FORMAT_{subtype}")
    graph, sink = gr.top_block(), blocks.wavfile_sink("x.iq", 2, 96_000, *formats, False)
    for port, values in enumerate((samples[0].real, samples[0].imag)):
        graph.connect(blocks.vector_source_f(values.tolist()), (sink, port))
    graph.run()
    sink.close()
    recording, got, notices = read("x.iq")
    assert (recording.sample_rate, notices) == (96e3, "")
    assert_allclose(got, samples, atol=0.025 if subtype.endswith("8") else 1e-4)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("x.w64", {}),
        ("x.aiff", {}),
        ("x.caf", {}),
        ("x.au", {}),
        ("x.wav", {"format": "WAVEX"}),
        ("x.wav", {"endian": "BIG"}),
    ],
)
def test_other_containers_with_two_antennas(rng, name, settings):
    values, samples = integers(rng, 5000, channels=2)
    soundfile.write(name, values, 8000, "PCM_16", **settings)
    _, got, notices = read(name)
    assert_array_equal(got, samples)
    assert not notices


def test_lossy_compression_is_warned_of():
    soundfile.write("x.ogg", np.zeros((900, 2)), 48_000)
    assert "compressed with loss" in read("x.ogg")[2]


@given(st.sampled_from(["WAV", "RF64", "W64"]), st.integers(0, 1200), st.integers(1, 500))
def test_a_file_that_is_cut_anywhere_gives_what_is_left(container, lost, size):
    values, samples = integers(np.random.default_rng(lost), 301)
    soundfile.write("x.wav", values, 8000, "PCM_16", format=container)
    os.truncate("x.wav", Path("x.wav").stat().st_size - lost)
    _, got, notices = read("x.wav", size=size)
    assert_array_equal(got, samples[:, : (1204 - lost) // 4])
    assert ("cut short" in notices) == (lost > 0)
