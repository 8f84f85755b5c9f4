"""The modem as GNU Radio blocks, with a PDU port for each layer."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from gr_hqam import _blocks
from gr_hqam.blocks.bursts import BurstWriter, StreamReader
from gr_hqam.blocks.lifetime import PythonBlock
from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.core.runtime import blas_limiter, keep_freed_memory
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.modem.demodulator import CHUNK, Demodulator, HeardFrame
from gr_hqam.waveforms.modem.inbox import Inbox
from gr_hqam.waveforms.modem.mode import Mode
from gr_hqam.waveforms.modem.modulator import DEFAULT_LEVEL, Modulator
from gr_hqam.waveforms.modem.outbox import Outbox
from gr_hqam.waveforms.modem.statistics import LayerStatistics

MOST_WAITING = 8192


class modem_transmitter(PythonBlock):
    """Sends the PDUs (messages of bytes) that come to its ports "base" and "refinement".

    It puts out bursts for each antenna, tagged "packet_len". Short PDUs that wait share a packet.
    A long one is split, and arrives whole or not at all.

    Args:
        mode: How to send.
        level: The RMS amplitude, summed over the antennas.
        sample_rate: In Hz. It is used only with a clock.
        clock: A USRP's time, for two antennas: ``lambda: usrp.get_time_now().get_real_secs()``.

    >>> modem_transmitter(Mode(tx=2)).output_signature().max_streams()
    2
    """

    def __init__(
        self,
        mode: Mode | None = None,
        level: float = DEFAULT_LEVEL,
        sample_rate: float = 1e6,
        clock: Callable[[], float] | None = None,
    ) -> None:
        mode = mode or Mode()
        if not as_float("sample_rate", sample_rate) > 0:
            raise ValueError(f"sample_rate must be positive (got {sample_rate})")
        outboxes = {layer: Outbox(datagrams=True) for layer in mode.capacities}
        self._writer = BurstWriter(Modulator(mode, outboxes, level), sample_rate, clock)
        super().__init__("hqam_modem_transmitter", [], [np.complex64] * mode.tx)
        self._outboxes = outboxes
        # GNU Radio finds a handler by its name.
        for layer, handler in zip(LAYERS, (self.take_base, self.take_refinement), strict=True):
            self.message_port_register_in(pmt.intern(layer))
            self.set_msg_handler(pmt.intern(layer), handler)

    def take_base(self, pdu: Any) -> None:
        """Queues a `pdu` for the base layer."""
        self._take("base", pdu)

    def take_refinement(self, pdu: Any) -> None:
        """Queues a `pdu` for the refinement layer."""
        self._take("refinement", pdu)

    def _take(self, layer: str, pdu: Any) -> None:
        try:
            if not (pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu))):
                raise ValueError("it is not a PDU of bytes")
            if layer not in self._outboxes or len(self._outboxes[layer]) >= MOST_WAITING:
                raise ValueError("the layer has no room for it")
            self._outboxes[layer].put(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except ValueError as error:
            gr.logger(self.name()).warn(f"dropped a message on {layer}: {error}")

    def work(self, _: list[Samples], output_items: list[Samples]) -> int:
        """Fills `output_items`. GNU Radio calls this."""
        return self._writer.write(self, output_items)


class modem_receiver(PythonBlock):
    """Takes the samples of each antenna, and gives intact PDUs on "base" and "refinement".

    For each frame, "statistics" gets a dictionary and "symbols" a PDU for a constellation plot.

    Args:
        rx: The number of receive antennas, 1 to 16.
        sample_rate: In Hz, for the frequency offset in the statistics.
        iterations: As for the `Demodulator`.

    >>> modem_receiver().statistic("frames")
    0
    """

    def __init__(self, rx: int = 1, sample_rate: float = 1e6, iterations: int = 3) -> None:
        self._reader = StreamReader(Demodulator(rx, LAYERS, iterations, with_symbols=True))
        self._rate = as_float("sample_rate", sample_rate)
        super().__init__("hqam_modem_receiver", [np.complex64] * int(rx), [])
        # History is unused, but it makes the buffer large enough to decode frames in batches.
        self._skipped = CHUNK
        self.set_history(self._skipped + 1)
        self._account = LayerStatistics(
            {layer: Inbox(partial(self._publish, layer)) for layer in LAYERS}, live=True
        )
        self._running, self._limit_blas = ExitStack(), blas_limiter()
        self._latest: dict[str, float] = {}
        for port in (*LAYERS, "statistics", "symbols"):
            self.message_port_register_out(pmt.intern(port))

    def start(self) -> bool:
        """GNU Radio calls this."""
        keep_freed_memory()
        self._running.enter_context(self._limit_blas())
        return True

    def stop(self) -> bool:
        """GNU Radio calls this."""
        self._running.close()
        return True

    def statistic(self, name: str) -> float:
        """The latest statistic of this `name`, for a Function Probe; 0 before the first frame."""
        return self._latest.get(name, 0)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """The items that each of `ninputs` needs for `noutput_items`. GNU Radio calls this."""
        # The scheduler halves its offer until it is met. It is 1 only with fewer than 4 items.
        may_run = noutput_items > 1 or _blocks.input_has_ended(self.gateway, self._skipped + 3)
        return [self._skipped + (noutput_items if may_run else 4)] * ninputs

    def work(self, input_items: list[Samples], _: list[Samples]) -> int:
        """Decodes `input_items`. GNU Radio calls this."""
        # One sample is always left in the buffer, so that a call follows the end of the stream.
        # After `stop`, nobody would take the last frame's PDUs.
        count = len(input_items[0]) - self._skipped
        is_last = _blocks.input_has_ended(self.gateway, self._skipped + count)
        count -= count > 1 and not is_last
        fresh = np.array([stream[self._skipped :][:count] for stream in input_items])
        frames = self._reader.read(self, fresh)
        if is_last:
            frames += self._reader.demodulator.feed(fresh[:, :0], last=True)
        for frame in frames:
            self._account.add(frame)
            self._report(frame)
        return count

    def _publish(self, layer: str, message: bytes) -> None:
        self.message_port_pub(
            pmt.intern(layer),
            pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(message), list(message))),
        )

    def _report(self, frame: HeardFrame) -> None:
        self._latest = {
            "frames": self._account.frames,
            "snr_db": frame.snr_db,
            "frequency_offset_hz": frame.frequency_offset * self._rate,
            "clock_offset_ppm": 1e6 * frame.clock_error,
            "clipped": frame.clipped,
            "iq_swapped": frame.iq_swapped,
            "overflows": self._reader.overflows,
            **{
                f"{layer}_{name}": getattr(inbox, name)
                for layer, inbox in self._account.inboxes.items()
                for name in ("good", "lost")
            },
        }
        self.message_port_pub(pmt.intern("statistics"), pmt.to_pmt(self._latest))
        port = pmt.intern("symbols")
        if frame.symbols is not None and not pmt.is_null(self.message_subscribers(port)):
            self.message_port_pub(
                port,
                pmt.cons(
                    pmt.make_dict(), pmt.init_c32vector(frame.symbols.size, frame.symbols.tolist())
                ),
            )
