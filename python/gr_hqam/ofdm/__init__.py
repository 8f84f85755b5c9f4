"""Coded layers on OFDM cells, and receivers that learn the channel from the data.

A cell is one subcarrier during one OFDM symbol. This package works on cells in the frequency
domain, in a channel that stays the same for a frame. It has no FFT and no synchronisation.

>>> import numpy as np
>>> from gr_hqam import Constellation, ofdm
>>> frame = ofdm.Frame(Constellation(16, alpha=2), codes="5,7")
>>> bits = {layer: np.ones((1, size), np.uint8) for layer, size in frame.data_bits.items()}
>>> reception = ofdm.Receiver(frame).receive(0.5j * frame.transmit(bits))
>>> bool(reception.bits["refinement"].all()), complex(reception.channel.mean().round(2))
(True, 0.5j)
"""

from gr_hqam.ofdm.frame import Frame
from gr_hqam.ofdm.iteration import Reception
from gr_hqam.ofdm.prior import DelayPrior
from gr_hqam.ofdm.receiver import RECEIVERS, Receiver

__all__ = ["RECEIVERS", "DelayPrior", "Frame", "Receiver", "Reception"]
