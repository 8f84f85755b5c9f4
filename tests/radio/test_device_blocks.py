"""Flowgraphs that have a virtual radio at one end."""

import json
from pathlib import Path

import numpy as np
import pytest

from support.radios import finish, radio, read_air, read_log, run_python, start_python

PRELUDE = """
import json, sys, time, warnings
import numpy as np, pmt
from gnuradio import blocks, gr, hqam
from gr_hqam.modem import Tuning
from gr_hqam.radio.blocks import device_sink, device_source
top, tuning = gr.top_block(), Tuning(freq=915e6)
def tell(*values):
    print(json.dumps(values))
"""


def told(script, *arguments):
    return json.loads(run_python(PRELUDE + script, *arguments).splitlines()[-1])


@pytest.mark.parametrize(("model", "antennas"), [("hackrf", 1), ("dual", 2)])
def test_every_sample_leaves_the_antennas_once(driver, rng, model, antennas):
    sent = (0.5 * np.exp(2j * np.pi * rng.random((antennas, 700_001)))).astype("F")
    for port, row in enumerate(sent):
        row.tofile(f"x{port}")
    script = """
sink = device_sink(sys.argv[1], tuning, antennas := int(sys.argv[2]))
for port in range(antennas):
    top.connect(blocks.file_source(8, f"x{port}", False), (sink, port))
top.run()
tell(sink.statistic("underflows"), sink.statistic("level_db"))
"""
    assert told(script, radio(driver, model), antennas) == [0, pytest.approx(-6.02, abs=0.01)]
    _, _, air = read_air()
    on = np.flatnonzero(air.any(axis=0))
    assert on[-1] + 1 - on[0] == sent.shape[1]
    assert abs(air[:, on] - sent).max() < 0.02


def test_the_framers_symbols_come_back_through_a_faster_device(driver):
    script = """
symbols = np.exp(0.5j * np.pi * np.random.default_rng(1).integers(4, size=200_000))
sink = device_sink(sys.argv[1], Tuning(rate=500e3, freq=915e6))
top.connect(blocks.vector_source_c(symbols.tolist()), hqam.ofdm_framer(), sink)
top.run()
top, deframer = gr.top_block(), hqam.ofdm_deframer()
source = device_source(sys.argv[2], Tuning(rate=500e3, freq=915e6, ppm=60))
top.connect(source, blocks.head(8, 1_200_000), deframer, y := blocks.vector_sink_c())
top.connect((deframer, 1), h := blocks.vector_sink_c())
top.run()
heard = np.array(y.data()[: len(symbols)]) / np.array(h.data()[: len(symbols)])
tell(abs(heard - symbols).max(), source.status.settings["device_rate"])
"""
    worst, device_rate = told(script, radio(driver, "hackrf"), radio(driver, "rtlsdr"))
    assert (worst < 0.5, device_rate) == (True, 1e6)


def test_two_receiving_channels_start_on_one_sample(driver):
    script = """
pulse = [0] * 1000 + [0.5] + [0] * 1000
top.connect(blocks.vector_source_c(pulse), device_sink(sys.argv[1], tuning))
top.run()
top, source = gr.top_block(), device_source(sys.argv[1], tuning, 2)
sinks = [blocks.vector_sink_c() for _ in range(2)]
for port, sink in enumerate(sinks):
    top.connect((source, port), blocks.head(8, 1_000_000), sink)
top.run()
tell(*(int(np.argmax(np.abs(sink.data()))) for sink in sinks))
"""
    first, second = told(script, radio(driver, "dual", queue=1 << 22))
    assert first == second


@pytest.mark.parametrize(("tagged", "underflows"), [(True, 0), (False, 1)])
def test_a_pause_is_an_underflow_unless_a_burst_has_ended(isolated, tagged, underflows):
    script = """
from gnuradio import pdu
sink = device_sink(sys.argv[1], tuning)
bursts = pdu.pdu_to_tagged_stream(gr.types.complex_t, sys.argv[2])
top.connect(bursts, sink)
top.start()
for pause in (1.5, 0.3):
    samples = pmt.init_c32vector(150_000, [0.5] * 150_000)
    bursts.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, samples))
    time.sleep(pause)
count = sink.statistic("underflows")
top.stop()
top.wait()
tell(count)
"""
    name = radio("soapy", "dual")
    output = run_python(PRELUDE + script, name, "packet_len" if tagged else "other")
    assert (f"[{underflows}]" in output, "underflows so far" in output) == (True, not tagged)
    assert np.count_nonzero(read_air()[2]) == 300_000


def test_an_overflow_is_counted_and_tagged_on_a_device_without_a_clock(driver):
    script = """
source, sink = device_source(sys.argv[1], tuning), blocks.vector_sink_c()
top.connect(source, blocks.head(8, 600_000), sink)
top.run()
tell(source.statistic("overflows"), [t.offset for t in sink.tags() if str(t.key) == "rx_time"])
"""
    overflows, (first, second) = told(script, radio(driver, "hackrf", slip_at=0.3))
    assert (overflows, first) == (1, 0)
    assert second == pytest.approx(300_000, abs=10)


def test_settings_change_while_it_runs_and_outlast_a_restart(driver):
    script = """
source = device_source(sys.argv[1], tuning)
top.connect(source, sink := blocks.null_sink(8))
top.start()
source.set_frequency(433e6)
try:
    source.set_gain(70)
except ValueError as error:
    refusal = str(error)
top.stop()
top.wait()
source.set_gain(12)
open("log", "w").close()
top.start()
while sink.nitems_read(0) < 1000:
    time.sleep(0.01)
top.stop()
top.wait()
tell(refusal)
"""
    [refusal] = told(script, radio(driver, "dual", log="log"))
    assert "it offers 0 to 60 dB" in refusal
    assert read_log().items() >= {"RF0": 433e6, "PGA0": 12}.items()


@pytest.mark.parametrize(("through", "habit"), [("uhd", "throw"), ("soapy", "hang")])
@pytest.mark.parametrize("end", ["source", "sink"])
def test_unplugging_ends_the_flowgraph_and_keeps_what_came(isolated, through, habit, end):
    script = """
if sys.argv[2] == "source":
    top.connect(block := device_source(sys.argv[1], tuning), blocks.file_sink(8, "heard"))
else:  # Its input is idle, so only the radio's own thread can tell.
    top.connect(hqam.modem_transmitter(), block := device_sink(sys.argv[1], tuning))
top.connect(blocks.null_source(1), blocks.throttle(1, 1e5), blocks.null_sink(1))
try:
    top.run()
finally:
    block.set_gain(3)
"""
    name = radio(through, "dual", unplug_at=0.6, then=habit)
    status, out, err = finish(start_python(PRELUDE + script, name, end), 30)
    assert (status, out.count("is it still connected")) == (1, 1)
    assert err.splitlines()[-1].startswith("ConnectionError")
    assert end == "sink" or Path("heard").stat().st_size > 8 * 200_000
