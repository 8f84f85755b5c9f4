"""Everything up to the device block, which is replaced by a stand-in."""

import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import gr, soapy, uhd

from gr_hqam import modem
from gr_hqam.waveforms.modem.mode import Mode
from support.flowgraphs import sink, source


class Device(gr.hier_block2):
    """A sink that keeps what it gets, or a source that plays samples. It notes every setting."""

    def __init__(self, channels, samples=None, tags=(), rate_error=0.0):
        streams, none = gr.io_signature(channels, channels, 8), gr.io_signature(0, 0, 0)
        super().__init__("device", *((streams, none) if samples is None else (none, streams)))
        self.calls, self._rate_error = {}, rate_error
        self.ends = [
            sink("F") if samples is None else source(samples, tags) for _ in range(channels)
        ]
        for port, end in enumerate(self.ends):
            self.connect(*(((self, port), end) if samples is None else (end, (self, port))))
        for name in (
            "samp_rate",
            "sample_rate",
            "center_freq",
            "frequency",
            "gain",
            "antenna",
            "length_tag_name",
        ):
            setattr(
                self,
                f"set_{name}",
                lambda *values, name=name: self.calls.setdefault(name, []).append(values),
            )

    def get_samp_rate(self):
        return self.calls["samp_rate"][0][0] * (1 + self._rate_error)

    def get_sample_rate(self, _):
        return self.calls["sample_rate"][0][1]

    def get_center_freq(self, _):
        return min(self.calls["center_freq"][0][0], 6e9) + 0.5

    def get_frequency(self, _):
        return self.calls["frequency"][0][1]

    def get_gain(self, _):
        return 17.5

    def get_time_now(self):
        return SimpleNamespace(get_real_secs=time.monotonic)


@pytest.fixture
def files(hqam, rng):
    Path("a").write_bytes(rng.bytes(30_000))
    return hqam


@pytest.mark.parametrize("tx", [1, 2])
def test_a_usrp_gets_whole_tagged_bursts(files, monkeypatch, tx):
    device, opened = Device(tx), []
    monkeypatch.setattr(uhd, "usrp_sink", lambda *arguments: opened.extend(arguments) or device)
    before = time.monotonic()
    sent = files.json(
        f"tx --base a --to uhd:type=b200 --freq 915M --rate 5M --gain 18 --antenna TX/RX --tx {tx}"
    )
    assert (opened[0], list(opened[1].channels), opened[2]) == (
        "type=b200",
        list(range(tx)),
        "packet_len",
    )
    assert device.calls["antenna"] == [("TX/RX", channel) for channel in range(tx)]
    assert (sent["config"]["freq"], sent["config"]["gain"]) == (915e6 + 0.5, 17.5)

    samples = np.array([end.data() for end in device.ends], "F")
    tags = {
        key: {
            tag.offset: pmt.to_python(tag.value)
            for tag in device.ends[0].tags()
            if str(tag.key) == key
        }
        for key in ("packet_len", "tx_time")
    }
    starts, lengths = np.array(sorted(tags["packet_len"].items())).T
    assert [*starts, samples.shape[1]] == [0, *np.cumsum(lengths)]
    assert len(starts) == 2
    assert abs(samples).max() < 1
    assert not any(samples[:, end - 200 : end + 200].any() for end in np.cumsum(lengths))
    assert sorted(tags["tx_time"]) == (list(starts) if tx == 2 else [])
    if tx == 2:
        times = [sum(tags["tx_time"][start]) for start in starts]
        assert before < times[0] < times[1] - lengths[0] / 5e6 < time.monotonic()
    frames = modem.Demodulator().feed(samples.sum(axis=0), last=True)
    assert b"".join(frame.payloads["base"] for frame in frames) == Path("a").read_bytes()


def test_soapy_both_ways(files, monkeypatch):
    device = Device(1)
    monkeypatch.setattr(soapy, "sink", lambda *_: device)
    files.text("tx --base a --to soapy:driver=hackrf --freq 433.92M --rate 8M")
    assert device.calls == {
        "length_tag_name": [("packet_len",)],
        "sample_rate": [(0, 8e6)],
        "frequency": [(0, 433.92e6)],
    }
    monkeypatch.setattr(soapy, "source", lambda *_: Device(2, np.array(device.ends[0].data(), "F")))
    files.text("rx --from soapy:driver=lime --freq 433.92M --rx 2 --base a2")
    assert Path("a2").read_bytes() == Path("a").read_bytes()


def test_reception_goes_on_after_an_overflow(files, monkeypatch):
    files.text("tx --base a --to x.cf32")
    samples = np.delete(np.fromfile("x.cf32", "F"), slice(45_000, 70_000))
    device = Device(1, samples, [(0, "rx_time"), (45_000, "rx_time")])
    monkeypatch.setattr(uhd, "usrp_source", lambda *_: device)
    heard = modem.receive("uhd:", {"base": "a2"}, modem.Tuning(freq=915e6))
    assert (heard["overflows"], heard["layers"]["base"]["holes"]) == (1, [[2 * 1339, 2 * 1339]])


@pytest.mark.parametrize(
    ("error", "freq", "cause"),
    [(0.01, "915M", "it offers 1010000 for 1000000"), (0, "9G", "--freq must be")],
)
def test_what_the_radio_cannot_grant_is_refused(files, monkeypatch, error, freq, cause):
    monkeypatch.setattr(uhd, "usrp_sink", lambda *_: Device(1, rate_error=error))
    assert cause in files.error(f"tx --base a --to uhd: --freq {freq}")


def test_a_missing_device_gives_one_line(files, monkeypatch):
    def missing(*_):
        raise RuntimeError(
            "LookupError: KeyError: No devices found for ----->\nEmpty Device Address"
        )

    # The real call would search the network.
    monkeypatch.setattr(uhd, "usrp_source", missing)
    assert "cannot open uhd:; is it connected" in files.error(
        "rx --from uhd: --freq 915M --base a2"
    )
    assert not Path("a2").exists()


def test_a_message_with_a_lost_packet_is_dropped_whole(rng):
    messages = [rng.bytes(3000), rng.bytes(10), rng.bytes(3000)]
    [x] = modem.Modulator(Mode(), {"base": modem.Outbox(messages)}).next_frames(7)
    x[Mode().frame_samples :][:5000] = 0
    got = []
    inbox = modem.sinks.Inbox(got.append)
    for frame in modem.Demodulator().feed(x, last=True):
        inbox.add(frame.header.transfer, frame.header.slots[0], frame.payloads.get("base"))
    assert (got, inbox.lost) == (messages[1:], 1)
