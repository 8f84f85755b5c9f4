"""Draws a `Scoreboard`: BER against SNR on a log scale, over a table of the same figures."""

import math

from PyQt5.QtCore import QPointF, QRectF, Qt, QTimer
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF
from PyQt5.QtWidgets import QPushButton, QSizePolicy, QWidget

from gr_hqam.companion.references import Expected
from gr_hqam.companion.scoreboard import Row, Scoreboard
from gr_hqam.companion.window import enlarge_window
from gr_hqam.core.estimates import Estimate

# Okabe and Ito's colours, which stay distinct for the colour-blind; their yellow is darkened.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#8f8600")
_COLUMNS = {"Layer": 0, "Measured": 0.21, "95 % interval": 0.33, "Expected": 0.58, "Errors": 0.88}
_MOST_ROWS = 12
_NEGLIGIBLE = 1e-15
_LEFT = Qt.AlignLeft | Qt.AlignVCenter
_RIGHT = Qt.AlignRight | Qt.AlignVCenter


class BerChart(QWidget):
    """Repaints itself four times a second.

    Args:
        board: What to show.
        title: The text above the plot.
        decades: How many powers of ten the plot reaches below 1.
    """

    def __init__(self, board: Scoreboard, title: str, decades: int) -> None:
        super().__init__()
        self._board, self._title, self._decades = board, title, decades
        self._plot = QRectF()
        self.setMinimumSize(620, 340)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        self._button = QPushButton("Start again", self)
        self._button.clicked.connect(lambda: board.restart())
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(250)
        QTimer.singleShot(0, lambda: enlarge_window(self))

    def resizeEvent(self, _: object) -> None:
        """Keeps the button in the corner. Qt calls this."""
        self._button.move(self.width() - self._button.sizeHint().width() - 12, 3)

    def paintEvent(self, _: object) -> None:
        """Draws everything. Qt calls this."""
        rows, line = self._board.rows(), self.fontMetrics().height() + 2
        # Of very many classes, the table has room for a spread.
        listed = list(enumerate(rows))[:: math.ceil(len(rows) / _MOST_ROWS) or 1]
        table_top = self.height() - line * (max(len(listed), 1) + 1) - 6
        self._plot = QRectF(3 * line, 34, self.width() - 3 * line - 16, table_top - 2.5 * line - 34)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            painter.fillRect(self.rect(), Qt.white)
            self._draw_axes(painter, line)
            painter.setClipRect(self._plot.adjusted(-8, -8, 8, 0))
            for index, row in enumerate(rows):
                self._draw_layer(painter, row, _colour(index))
            painter.setClipping(False)
            self._draw_cells(painter, list(_COLUMNS), table_top, line, QColor("#666666"))
            for place, (index, row) in enumerate(listed, 1):
                self._draw_cells(
                    painter, table_cells(row), table_top + place * line, line, _colour(index)
                )
            if not rows:
                self._draw_cells(
                    painter, ["Waiting for a counter's counts"], table_top + line, line, Qt.black
                )

    def _point(self, snr_db: float, ber: float) -> QPointF:
        (first, last), plot = self._span(), self._plot
        depth = -math.log10(max(ber, 1e-30)) / self._decades
        return QPointF(
            plot.left() + plot.width() * (snr_db - first) / (last - first),
            plot.top() + plot.height() * depth,
        )

    def _span(self) -> tuple[float, float]:
        first, last = self._board.snr_range
        return min(first, self._board.snr_db), max(last, self._board.snr_db)

    def _draw_axes(self, painter: QPainter, line: int) -> None:
        plot, (first, last) = self._plot, self._span()
        grid = QColor("#dddddd")
        for decade in range(self._decades + 1):
            y = self._point(first, 10.0**-decade).y()
            painter.setPen(grid)
            painter.drawLine(QPointF(plot.left(), y), QPointF(plot.right(), y))
            painter.setPen(Qt.black)
            label = f"1e-{decade}" if decade else "1"
            painter.drawText(QRectF(0, y - line / 2, plot.left() - 6, line), _RIGHT, label)
        step = 2 if last - first <= 20 else 5 * math.ceil((last - first) / 60)
        for snr_db in range(math.ceil(first / step) * step, math.floor(last) + 1, step):
            x = self._point(snr_db, 1).x()
            painter.setPen(grid)
            painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom()))
            painter.setPen(Qt.black)
            painter.drawText(
                QRectF(x - 20, plot.bottom() + 2, 40, line), Qt.AlignCenter, str(snr_db)
            )
        x = self._point(self._board.snr_db, 1).x()
        painter.setPen(QPen(Qt.gray, 1, Qt.DashLine))
        painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom()))
        painter.setPen(Qt.black)
        painter.drawRect(plot)
        title = f"{self._title} at {self._board.snr_db:.1f} dB"
        painter.drawText(QRectF(plot.left(), 4, plot.width(), 26), _LEFT, title)
        below = QRectF(plot.left(), plot.bottom() + line + 2, plot.width(), line)
        painter.drawText(below, _LEFT, "SNR (dB)")
        painter.setPen(QColor("#666666"))
        key = "dots: measured    lines: theory    diamonds: expected"
        painter.drawText(below, _RIGHT, self._board.trouble or key)

    def _draw_layer(self, painter: QPainter, row: Row, colour: QColor) -> None:
        painter.setPen(QPen(colour, 1.5))
        painter.setBrush(Qt.NoBrush)
        painter.drawPolyline(QPolygonF([self._point(*point) for point in row.curve]))
        snr_db = self._board.snr_db
        if row.expected:
            centre = self._point(snr_db, row.expected.ber)
            corners = [(-8, 0), (0, -8), (8, 0), (0, 8)]
            painter.drawPolygon(QPolygonF([centre + QPointF(*corner) for corner in corners]))
        painter.setBrush(colour)
        for earlier_snr_db, estimate in row.earlier.items():
            self._draw_estimate(painter, earlier_snr_db, estimate, 2)
        if row.bits:
            self._draw_estimate(painter, snr_db, row.measured, 3.5)
        painter.setBrush(Qt.NoBrush)

    def _draw_estimate(
        self, painter: QPainter, snr_db: float, rate: Estimate, radius: float
    ) -> None:
        low, high = self._point(snr_db, rate.low), self._point(snr_db, rate.high)
        painter.drawLine(low, high)
        for end in (low, high):
            painter.drawLine(end - QPointF(radius + 2, 0), end + QPointF(radius + 2, 0))
        painter.drawEllipse(self._point(snr_db, rate.ber), radius, radius)

    def _draw_cells(
        self, painter: QPainter, cells: list[str], top: float, line: int, colour: QColor
    ) -> None:
        for text, start in zip(cells, _COLUMNS.values(), strict=False):
            painter.setPen(colour)
            left = 10 + start * (self.width() - 20)
            painter.drawText(QRectF(left, top, self.width() - left, line), _LEFT, text)


def table_cells(row: Row) -> list[str]:
    """Returns one layer's line of the table."""
    rate, expected = row.measured, row.expected
    measured = f"{rate.ber:.2e}" if row.errors else "no errors" if row.bits else "starting"
    interval = f"{rate.low:.2e} to {rate.high:.2e}" if row.errors else f"below {rate.high:.1e}"
    wanted = _expected_text(expected) if expected else ""
    return [row.layer, measured, interval if row.bits else "", wanted, f"{row.errors:,}"]


def _expected_text(rate: Expected) -> str:
    if rate.ber < _NEGLIGIBLE:
        return f"below {max(rate.high, _NEGLIGIBLE):.1e} ({rate.source})"
    doubt = math.ceil(50 * (rate.high - rate.low) / rate.ber)
    return f"{rate.ber:.2e}{f' ±{doubt} %' if doubt else ''} ({rate.source})"


def _colour(index: int) -> QColor:
    return QColor(_COLOURS[index % len(_COLOURS)])
