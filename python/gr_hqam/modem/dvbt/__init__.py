"""DVB-T between transport streams and a radio or a recording. See docs/dvbt.md.

>>> import io
>>> from gr_hqam.modem import dvbt
>>> stream, air, heard = bytes([0x47, *range(187)]) * 50, io.BytesIO(), io.BytesIO()
>>> _ = dvbt.transmit({"base": io.BytesIO(stream)}, air, dvbt.Mode("2k"))
>>> report = dvbt.receive(io.BytesIO(air.getvalue()), {"base": heard}, drop_nulls=True)
>>> report["status"], heard.getvalue() == stream
('complete', True)
"""

from gr_hqam.modem.dvbt.receive import receive
from gr_hqam.modem.dvbt.transmit import transmit
from gr_hqam.waveforms.dvbt import Mode

__all__ = ["Mode", "receive", "transmit"]
