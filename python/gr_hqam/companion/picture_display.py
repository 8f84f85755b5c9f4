"""The block behind GRC's QT GUI Picture Display."""

import numpy as np
from PyQt5.QtCore import QRectF, Qt, QTimer
from PyQt5.QtGui import QImage, QPainter
from PyQt5.QtWidgets import QSizePolicy, QWidget

from gr_hqam.blocks.framed import Arrays
from gr_hqam.blocks.lifetime import PythonBlock
from gr_hqam.companion.window import enlarge_window
from gr_hqam.multiplex.pictures import psnr_db
from gr_hqam.multiplex.progressive import CRC_BYTES, ProgressivePicture


class picture_display(PythonBlock):
    """Shows the latest frame of a layered picture, up to the first layer that fails its CRC.

    It takes the bytes that a `multiplex_demapper` puts out.

    Args:
        picture: What is being sent, from `layered_picture`.

    Attributes:
        widget: The Qt widget, to be put into a window.
    """

    def __init__(self, picture: ProgressivePicture) -> None:
        super().__init__("hqam_picture_display", [np.uint8], [])
        self.widget = _PictureView(picture)
        self._picture = picture
        self.set_output_multiple(picture.frame.size)

    def work(self, input_items: Arrays, _: Arrays) -> int:
        """Keeps the last frame of `input_items`. GNU Radio calls this."""
        self.widget.intact = self._picture.intact_part(input_items[0][-self._picture.frame.size :])
        return len(input_items[0])


class _PictureView(QWidget):
    def __init__(self, picture: ProgressivePicture) -> None:
        super().__init__()
        self.intact = b""
        self._picture = picture
        self._images: dict[bytes, QImage] = {}
        self.setMinimumSize(320, 340)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.update)
        self._timer.start(200)
        QTimer.singleShot(0, lambda: enlarge_window(self))

    @property
    def layers(self) -> int:
        return len(self.intact) // (self._picture.class_bytes - CRC_BYTES)

    def paintEvent(self, _: object) -> None:
        intact, layers, line = self.intact, self.layers, 2 * self.fontMetrics().height()
        if intact not in self._images:
            pixels = np.atleast_3d(self._picture.decode(intact))
            rgb = np.broadcast_to(pixels, (*pixels.shape[:2], 3)).tobytes()
            height, width = pixels.shape[:2]
            self._images[intact] = QImage(
                rgb, width, height, 3 * width, QImage.Format_RGB888
            ).copy()
        image = self._images[intact]
        size = image.size().scaled(self.width(), self.height() - line, Qt.KeepAspectRatio)
        psnr = psnr_db(self._picture.error_of(intact))
        caption = f"{layers} of {self._picture.classes} layers intact, PSNR {psnr:.1f} dB"
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.SmoothPixmapTransform)
            left = (self.width() - size.width()) / 2
            painter.drawImage(QRectF(left, line, size.width(), size.height()), image)
            painter.drawText(QRectF(0, 0, self.width(), line), Qt.AlignCenter, caption)
