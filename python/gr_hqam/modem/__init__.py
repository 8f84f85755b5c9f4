"""A layered OFDM modem for radios and recordings. docs/waveform.md defines what it sends.

>>> from gr_hqam import modem
>>> outboxes = {"base": modem.Outbox([b"near and far"]), "refinement": modem.Outbox([b"near"])}
>>> samples = modem.Modulator(modem.Mode(), outboxes).next_frames(1)
>>> [frame] = modem.Demodulator().feed(samples, last=True)
>>> frame.payloads
{'base': b'near and far', 'refinement': b'near'}
"""

from gr_hqam.blocks.modem import modem_receiver, modem_transmitter
from gr_hqam.channel.interference import Interference
from gr_hqam.modem.impair import impair
from gr_hqam.modem.patterns import measure_pattern, send_pattern
from gr_hqam.modem.receive import receive
from gr_hqam.modem.transmit import transmit
from gr_hqam.radio.devices import Tuning
from gr_hqam.waveforms.modem.demodulator import Demodulator, HeardFrame
from gr_hqam.waveforms.modem.mode import Mode
from gr_hqam.waveforms.modem.modulator import Modulator
from gr_hqam.waveforms.modem.outbox import Outbox

__all__ = [
    "Demodulator",
    "HeardFrame",
    "Interference",
    "Mode",
    "Modulator",
    "Outbox",
    "Tuning",
    "impair",
    "measure_pattern",
    "modem_receiver",
    "modem_transmitter",
    "receive",
    "send_pattern",
    "transmit",
]
