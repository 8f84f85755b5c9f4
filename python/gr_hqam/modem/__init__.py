"""A layered OFDM modem for radios and recordings. docs/waveform.md defines what it sends.

>>> from gr_hqam import modem
>>> outboxes = {"base": modem.Outbox([b"near and far"]), "refinement": modem.Outbox([b"near"])}
>>> samples = modem.Modulator(modem.Mode(), outboxes).next_frames(1)
>>> [frame] = modem.Demodulator().feed(samples, last=True)
>>> frame.payloads
{'base': b'near and far', 'refinement': b'near'}
"""

from gr_hqam.modem.blocks import modem_receiver, modem_transmitter
from gr_hqam.modem.demodulator import Demodulator, HeardFrame
from gr_hqam.modem.impair import impair
from gr_hqam.modem.modulator import Modulator
from gr_hqam.modem.radios import Tuning
from gr_hqam.modem.receive import receive
from gr_hqam.modem.sources import Outbox
from gr_hqam.modem.transmit import transmit
from gr_hqam.modem.waveform import Mode

__all__ = [
    "Demodulator",
    "HeardFrame",
    "Mode",
    "Modulator",
    "Outbox",
    "Tuning",
    "impair",
    "modem_receiver",
    "modem_transmitter",
    "receive",
    "transmit",
]
