"""The block behind GRC's QT GUI BER Display."""

from typing import Any

import pmt
from gnuradio import gr

from gr_hqam.blocks.lifetime import PythonBlock
from gr_hqam.companion.ber_chart import BerChart
from gr_hqam.companion.references import Reference
from gr_hqam.companion.scoreboard import Scoreboard
from gr_hqam.link.flat import Link


class ber_display(PythonBlock):
    """Shows each layer's BER on a log scale, with its 95 % interval, beside theory or simulation.

    Connect the "counts" of any number of counters to its "counts". Its port "command" takes what
    the link's blocks take, and starts the measurement again. With an `ofdm_deframer`'s "status"
    on its "status", the reference follows the SNR that was measured.

    Args:
        reference: A `Link`, `Network`, `Multiplex`, `CodedLink` or `OfdmLink` that describes what
            is measured, or None. To compare several, give a dictionary such as {"ML": link}, and
            name a counter's layer "ML base".
        snr_db: The SNR at which it is measured, in dB.
        snr_range: The ends of the SNR axis, in dB.
        title: The text above the plot.
        decades: How many powers of ten the plot reaches below 1.

    Attributes:
        widget: The Qt widget, to be put into a window.
        board: The `Scoreboard`, whose `rows()` are the figures shown.
    """

    def __init__(
        self,
        reference: Reference = None,
        snr_db: float = 20.0,
        snr_range: tuple[float, float] = (0, 40),
        title: str = "Bit error rate",
        decades: int = 7,
    ) -> None:
        board = Scoreboard(reference, snr_db, snr_range)
        super().__init__("hqam_ber_display", [], [])
        self.board, self.widget = board, BerChart(board, title, decades)
        for port in ("counts", "status", "command"):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"take_{port}"))

    def set_reference(self, reference: Reference, snr_db: float) -> None:
        """Starts again, with a new `reference` or `snr_db`."""
        self.board.change(reference, snr_db)

    def restart(self, *_changed: Any) -> None:
        """Starts again, because a setting has changed that the reference does not know of."""
        self.board.restart()

    def start(self) -> bool:
        """GNU Radio calls this."""
        self.board.work_out_references()
        return True

    def stop(self) -> bool:
        """GNU Radio calls this."""
        self.board.abandon_references()
        return True

    def take_counts(self, message: Any) -> None:
        """Handles a `message` on "counts"."""
        try:
            self.board.add(pmt.to_python(message))
        except (KeyError, TypeError, ValueError):
            gr.logger(self.name()).warn("ignoring a message that is not a counter's counts")

    def take_status(self, message: Any) -> None:
        """Handles a `message` on "status"."""
        try:
            status = pmt.to_python(message)
            if status.get("frames_found", 1):
                self.board.add_snr(float(status["snr_db"]))
        except (AttributeError, KeyError, TypeError, ValueError):
            gr.logger(self.name()).warn("ignoring a status that has no snr_db")

    def take_command(self, message: Any) -> None:
        """Handles a `message` on "command"."""
        try:
            is_pair = pmt.is_pair(message) and pmt.is_symbol(pmt.car(message))
            named = {str(pmt.car(message)): pmt.to_python(pmt.cdr(message))} if is_pair else None
            settings = named or dict(pmt.to_python(message))
            snr_db = float(settings.pop("snr_db", self.board.snr_db))
            scenarios = {
                prefix: each.replace(**settings) if isinstance(each, Link) else each
                for prefix, each in self.board.scenarios.items()
            }
            self.board.change_scenarios(scenarios, snr_db)
        except (TypeError, ValueError) as error:
            gr.logger(self.name()).warn(f"ignoring a command: {error}")
