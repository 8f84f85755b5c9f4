"""DVB-T as GNU Radio blocks, between transport streams as bytes and samples."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from gr_hqam import _blocks
from gr_hqam.blocks.lifetime import WORK_DONE, GeneralPythonBlock
from gr_hqam.core.arguments import Bytes, Samples
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.dvbt import Demodulator, HeardFrame, Mode, Modulator, sample_rate
from gr_hqam.waveforms.dvbt.modulator import RADIO_LEVEL
from gr_hqam.waveforms.dvbt.queueing import PacketQueue

# A call of Python costs as much as thousands of samples, so the buffers are made large.
_BUFFER_ITEMS = 1 << 18


def _hand_out(held: Any, output: Any) -> int:
    count = min(held.size, output.size)
    output[:count] = held[:count]
    return int(count)


class dvbt_transmitter(GeneralPythonBlock):
    """Turns a transport stream, or two with a hierarchy, into DVB-T at 8/7 of the channel's width.

    The inputs are bytes: the base, and then the refinement. The signal begins and ends with null
    packets, which also follow the shorter stream. The block ends when both streams have.

    Args:
        mode: A `gr_hqam.waveforms.dvbt.Mode`. The default is 8K, 64-QAM, rate 2/3 and guard 1/8.
        level: The RMS amplitude.
        cell_id: The transmitter's number, 0 to 65535, or None.
        mask_filter: Whether to filter the signal for the standard's critical spectrum mask.
        live: Whether null packets stand in for those that have not come yet. A radio or a
            throttle must then set the pace. Otherwise the block waits for its inputs.
        paced_bandwidth: The channel's width in Hz, if each packet is to keep the time that its
            stream's clock gives it, as a television needs. None sends the packets without gaps.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, samples = gr.top_block(), blocks.null_sink(8)
    >>> source = blocks.vector_source_b([0x47, *range(187)] * 100)
    >>> tb.connect(source, transmitter := hqam.dvbt_transmitter(), samples)
    >>> tb.run()
    >>> transmitter.frames_sent()
    8
    """

    def __init__(
        self,
        mode: Mode | None = None,
        level: float = RADIO_LEVEL,
        cell_id: int | None = None,
        mask_filter: bool = False,
        live: bool = False,
        paced_bandwidth: float | None = None,
    ) -> None:
        modulator = Modulator(mode or Mode(), level, cell_id, mask_filter)
        rates = {} if paced_bandwidth is None else modulator.mode.bit_rates(paced_bandwidth)
        queues = [PacketQueue(f"the {layer} input", rates.get(layer)) for layer in modulator.room()]
        super().__init__("hqam_dvbt_transmitter", [np.uint8] * len(queues), [np.complex64])
        self._modulator, self._queues, self._is_live = modulator, queues, live
        self._padding = modulator.start()
        self._held: Samples = np.empty(0, np.complex64)
        self._is_finishing = False
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_min_output_buffer(0, max(_BUFFER_ITEMS, 2 * modulator.mode.frame_samples))
        # The scheduler uses this only to size the buffers of the inputs.
        self.set_relative_rate(1, _BUFFER_ITEMS // 2)

    def frames_sent(self) -> int:
        """Returns the number of frames that have been made."""
        return self._modulator.frames

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Tells GNU Radio which of the `ninputs` hold up the next `noutput_items`."""
        is_busy = self._held.size or self._is_live
        short = [] if is_busy else self._short_ports()
        # GNU Radio waits for all that is asked, and asks again whenever any input changes.
        waits = len(short) > 0 and not any(map(self._has_news, short))
        return [int(waits and port == short[0]) for port in range(ninputs)]

    def general_work(self, input_items: list[Bytes], output_items: list[Samples]) -> int:
        """Takes bytes from `input_items`, and fills `output_items`. GNU Radio calls this."""
        for port in self._short_ports():
            data = input_items[port]
            self._queues[port].feed(data, _blocks.has_ended(self.gateway, port, data.size))
            self.consume(port, data.size)
        if not self._held.size and (self._is_live or not self._short_ports()):
            if (frame := self._next_frame()) is None:
                return WORK_DONE
            self._held = frame
        count = _hand_out(self._held, output_items[0])
        self._held = self._held[count:]
        return count

    def _has_news(self, port: int) -> bool:
        block = self.gateway
        return _blocks.items_waiting(block, port) > 0 or _blocks.has_ended(block, port, 0)

    def _short_ports(self) -> list[int]:
        pairs = enumerate(zip(self._queues, self._modulator.room().values(), strict=True))
        return [port for port, (queue, room) in pairs if len(queue) < room and not queue.has_ended]

    def _next_frame(self) -> Samples | None:
        if (frame := next(self._padding, None)) is not None or self._is_finishing:
            return frame
        if all(queue.has_ended and not queue for queue in self._queues):
            self._padding, self._is_finishing = self._modulator.finish(), True
            return next(self._padding)
        pairs = zip(self._queues, self._modulator.room().values(), strict=True)
        return self._modulator.next_frame(*(queue.take(room) for queue, room in pairs))


class dvbt_receiver(GeneralPythonBlock):
    """Receives DVB-T in any mode, from samples at 8/7 of the channel's width.

    The outputs are transport streams as bytes: the base, and then the refinement, which need not
    be connected and is silent without a hierarchy. For each frame, the message port "statistics"
    gets a dictionary with "mode" and the numbers of `statistic`, and "symbols" a PDU for a
    constellation plot.

    Args:
        drop_bad: Leaves out a packet that cannot be corrected. Otherwise it comes out with its
            transport error bit set.
        drop_nulls: Leaves out null packets.
        bandwidth: The channel's width in Hz. Only the reported frequency offset depends on it.

    >>> from gnuradio import blocks, gr, hqam
    >>> tb, stream, heard = gr.top_block(), [0x47, *range(187)] * 100, blocks.vector_sink_b()
    >>> receiver = hqam.dvbt_receiver(drop_nulls=True)
    >>> tb.connect(blocks.vector_source_b(stream), hqam.dvbt_transmitter(), receiver, heard)
    >>> tb.run()
    >>> heard.data() == stream, receiver.statistic("base_bad")
    (True, 0)
    """

    def __init__(
        self, drop_bad: bool = False, drop_nulls: bool = False, bandwidth: float = 8e6
    ) -> None:
        sample_rate(bandwidth)
        super().__init__("hqam_dvbt_receiver", [np.complex64], gr.py_io_signature(1, 2, [np.uint8]))
        self._demodulator, self._bandwidth = Demodulator(drop_bad, drop_nulls), bandwidth
        self._held = [np.empty(0, np.uint8) for _ in LAYERS]
        self._has_ended = False
        self._latest: dict[str, float] = {}
        self._mode_text = "no signal yet"
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_relative_rate(1, _BUFFER_ITEMS // 2)
        for port in ("statistics", "symbols"):
            self.message_port_register_out(pmt.intern(port))

    def statistic(self, name: str) -> float:
        """Returns one number by its `name`, for a Function Probe. It is 0 before the first frame.

        The latest frame gives "mer_db", "snr_db", "frequency_offset_hz" and "clock_offset_ppm".
        The totals are "frames", "interruptions", "base_good", "base_bad" and "base_ber_before_rs",
        and the same three for the refinement.
        """
        return self._latest.get(name, 0)

    def mode_text(self) -> str:
        """Returns the latest mode in words, for a Function Probe."""
        return self._mode_text

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Tells GNU Radio what each of the `ninputs` needs for the next `noutput_items`."""
        has_work = any(held.size for held in self._held) or _blocks.has_ended(self.gateway, 0, 0)
        return [0 if has_work else 1] * ninputs

    def general_work(self, input_items: list[Samples], output_items: list[Bytes]) -> int:
        """Takes samples from `input_items`, and fills `output_items`. GNU Radio calls this."""
        if not any(held.size for held in self._held):
            if self._has_ended:
                return WORK_DONE
            samples = input_items[0]
            self._has_ended = _blocks.has_ended(self.gateway, 0, samples.size)
            for frame in self._demodulator.feed(samples, self._has_ended):
                for port, layer in enumerate(LAYERS[: len(output_items)]):
                    self._held[port] = np.append(self._held[port], getattr(frame, layer))
                self._publish(frame)
            self.consume(0, samples.size)
        for port, output in enumerate(output_items):
            count = _hand_out(self._held[port], output)
            self._held[port] = self._held[port][count:]
            self.produce(port, count)
        return int(gr.WORK_CALLED_PRODUCE)

    def _publish(self, frame: HeardFrame) -> None:
        report = self._demodulator.report(self._bandwidth)
        names = ("frames", "interruptions", "frequency_offset_hz", "clock_offset_ppm")
        numbers = {name: report[name] for name in names}
        numbers |= {"mer_db": frame.mer_db, "snr_db": frame.snr_db}
        for layer in LAYERS:
            counts = report["layers"].get(layer, {})
            numbers |= {f"{layer}_{n}": counts.get(n) for n in ("good", "bad", "ber_before_rs")}
        self._latest = {name: value or 0 for name, value in numbers.items()}
        self._mode_text = str(frame.mode or "not a mode of DVB-T")
        message = pmt.to_pmt(self._latest | {"mode": self._mode_text})
        self.message_port_pub(pmt.intern("statistics"), message)
        port = pmt.intern("symbols")
        if frame.points.size and not pmt.is_null(self.message_subscribers(port)):
            points = pmt.init_c32vector(frame.points.size, frame.points.tolist())
            self.message_port_pub(port, pmt.cons(pmt.make_dict(), points))
