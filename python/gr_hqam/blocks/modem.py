"""The modem as GNU Radio blocks, with a PDU port for each layer."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from gr_hqam.blocks.bursts import BurstWriter, StreamReader
from gr_hqam.core.arguments import Samples, as_float
from gr_hqam.core.runtime import keep_freed_memory, one_blas_thread
from gr_hqam.mapping.constellation import LAYERS
from gr_hqam.waveforms.modem.demodulator import CHUNK, Demodulator, HeardFrame
from gr_hqam.waveforms.modem.inbox import Inbox
from gr_hqam.waveforms.modem.mode import Mode
from gr_hqam.waveforms.modem.modulator import DEFAULT_LEVEL, Modulator
from gr_hqam.waveforms.modem.outbox import Outbox
from gr_hqam.waveforms.modem.statistics import LayerStatistics

MOST_WAITING = 8192


class modem_transmitter(gr.sync_block):
    """In: PDUs on "base" and "refinement". Out: bursts for each antenna, tagged "packet_len".

    A PDU longer than a packet is split, and arrives whole or not at all. For two antennas on a
    USRP, pass its time as `clock`, such as ``lambda: sink.get_time_now().get_real_secs()``.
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
        outboxes = {layer: Outbox() for layer in mode.capacities}
        self._writer = BurstWriter(Modulator(mode, outboxes, level), sample_rate, clock)
        super().__init__("hqam_modem_transmitter", [], [np.complex64] * mode.tx)
        self._outboxes = outboxes
        # GNU Radio finds a handler by its name.
        for layer, handler in zip(LAYERS, (self.take_base, self.take_refinement), strict=True):
            self.message_port_register_in(pmt.intern(layer))
            self.set_msg_handler(pmt.intern(layer), handler)

    def take_base(self, pdu: Any) -> None:
        self._take("base", pdu)

    def take_refinement(self, pdu: Any) -> None:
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
        return self._writer.write(self, output_items)


class modem_receiver(gr.sync_block):
    """In: samples from each antenna. Out: intact PDUs on "base" and "refinement".

    For each frame, "statistics" gets a dictionary and "symbols" a PDU for a constellation plot.
    """

    def __init__(self, rx: int = 1, sample_rate: float = 1e6, iterations: int = 3) -> None:
        self._reader = StreamReader(Demodulator(rx, LAYERS, iterations, with_symbols=True))
        self._rate = as_float("sample_rate", sample_rate)
        super().__init__("hqam_modem_receiver", [np.complex64] * int(rx), [])
        # History is unused, but it makes the buffer large enough to decode frames in batches.
        self._skipped = CHUNK
        self.set_history(self._skipped + 1)
        self._account = LayerStatistics(
            {layer: Inbox(partial(self._publish, layer)) for layer in LAYERS}
        )
        self._running = ExitStack()
        self._latest: dict[str, float] = {}
        for port in (*LAYERS, "statistics", "symbols"):
            self.message_port_register_out(pmt.intern(port))

    def start(self) -> bool:
        keep_freed_memory()
        self._running.enter_context(one_blas_thread())
        return True

    def stop(self) -> bool:
        self._running.close()
        return True

    def statistic(self, name: str) -> float:
        """One entry of the latest dictionary, for a Function Probe; 0 before the first frame."""
        return self._latest.get(name, 0)

    def work(self, input_items: list[Samples], _: list[Samples]) -> int:
        fresh = np.array([stream[self._skipped :] for stream in input_items])
        for frame in self._reader.read(self, fresh):
            self._account.add(frame)
            self._report(frame)
        return int(fresh.shape[1])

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
