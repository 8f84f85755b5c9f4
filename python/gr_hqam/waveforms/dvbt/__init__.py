"""DVB-T (ETSI EN 300 744), with or without hierarchy, from arrays to arrays. See docs/dvbt.md.

The base is the standard's high-priority transport stream, and the refinement its low-priority one.

>>> from gr_hqam.waveforms import dvbt
>>> packet = bytes([0x47, 0x01, 0x00, 0x10]) + bytes(184)
>>> mode = dvbt.Mode("2k", order=16, alpha=2, code_rate="1/2")
>>> heard = dvbt.demodulate(dvbt.modulate(mode, packet * 3, packet * 5), drop_nulls=True)
>>> heard.mode == mode, len(heard.base), len(heard.refinement)
(True, 3, 5)
"""

from gr_hqam.waveforms.dvbt.demodulator import Demodulator, HeardFrame, Reception, demodulate
from gr_hqam.waveforms.dvbt.mode import Mode, sample_rate
from gr_hqam.waveforms.dvbt.modulator import Modulator, modulate
from gr_hqam.waveforms.dvbt.transport import PacketReader

__all__ = [
    "Demodulator",
    "HeardFrame",
    "Mode",
    "Modulator",
    "PacketReader",
    "Reception",
    "demodulate",
    "modulate",
    "sample_rate",
]
