"""Sizes the window of a flowgraph, which GRC leaves too small for what is in it."""

from PyQt5.QtCore import QSize
from PyQt5.QtWidgets import QApplication, QGridLayout, QScrollArea, QWidget

_COMFORTABLE = QSize(1200, 660)
_CONTROL_HEIGHT = 80
_MARGINS = QSize(30, 30)


def enlarge_window(widget: QWidget) -> None:
    """Makes the window around `widget` large enough to need no scroll bars, if the screen is.

    The spare height goes to the plots, and not to the sliders.
    """
    window = widget.window()
    for grid in window.findChildren(QGridLayout):
        if grid.indexOf(widget) >= 0:
            for row in range(grid.rowCount()):
                items = [grid.itemAtPosition(row, column) for column in range(grid.columnCount())]
                if all(item.minimumSize().height() < _CONTROL_HEIGHT for item in items if item):
                    grid.setRowStretch(row, 0)
    area = window.findChild(QScrollArea)
    if area is not None and area.widget() is not None:
        needed = (area.widget().minimumSizeHint() + _MARGINS).expandedTo(_COMFORTABLE)
        screen = QApplication.primaryScreen().availableSize() - _MARGINS
        window.resize(needed.boundedTo(screen).expandedTo(window.size()))
