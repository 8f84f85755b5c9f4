"""What recorders say in a file's name: the sample type, the sample rate and the frequency."""

import re
from decimal import Decimal
from typing import NamedTuple

from gr_hqam.core.notices import with_prefix
from gr_hqam.radio.recordings.sample_types import RAW_TYPES, Component, component_type

_POWERS = {"": 0, "k": 3, "m": 6, "g": 9}
_HIGHEST = 1e12

# gqrx_20240101_120000_915000000_1000000_fc.raw
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc(?![a-z0-9])", re.ASCII)
# Universal Radio Hacker writes _ for the decimal point, and may add the bandwidth:
# HackRF-20240101_120000-433_92MHz-2MSps-2MHz.complex16s
_URH = re.compile(r"-(\d+(?:_\d+)?)([kmg]?)hz-(\d+(?:_\d+)?)([kmg]?)sps", re.ASCII)
# rtl_433's g001_433.92M_250k.cu8, SDR#'s SDRSharp_20240101_120000Z_915000000Hz_IQ.wav,
# HDSDR's ..._915000kHz_RF.wav and SDR++'s baseband_915000000Hz_12-00-00_01-01-2024.wav
_QUANTITY = re.compile(r"(?<![a-z\d])(\d+(?:[.,]\d+)?) ?([kmg]?)(hz|sps|)(?![a-z\d])", re.ASCII)


class NameFacts(NamedTuple):
    """Each is None unless the name gives exactly one value for it."""

    datatype: str | None = None
    sample_rate: float | None = None
    frequency: float | None = None

    def __str__(self) -> str:
        facts = [
            self.datatype and f"type {self.datatype}",
            self.sample_rate and f"rate {with_prefix(self.sample_rate)}S/s",
            self.frequency and f"frequency {with_prefix(self.frequency)}Hz",
        ]
        return ", ".join(str(fact) for fact in facts if fact)


def read_name(name: str) -> NameFacts:
    """What a file's name, without its folder, says about its samples.

    As in rtl_433, a number that ends in Hz or a bare M is the frequency, and one that ends in sps
    or a bare k is the sample rate. In x_915M_2M.cs8, the second M is the sample rate too.

    >>> print(read_name("g001_433.92M_250k.cu8"))
    type cu8, rate 250kS/s, frequency 433.92MHz
    """
    lower = name.lower()
    datatype = RAW_TYPES.get(lower.rpartition(".")[2]) if "." in lower else None
    if match := _GQRX.search(lower):
        return NameFacts(datatype or "cf32_le", _hertz(match[2]), _hertz(match[1]))
    if match := _URH.search(lower):
        return NameFacts(datatype, _hertz(match[3], match[4]), _hertz(match[1], match[2]))
    quantities = [found for found in _QUANTITY.findall(lower) if found[2] or found[1] in ("k", "m")]
    if [(prefix, unit) for _, prefix, unit in quantities] == [("m", "")] * 2:
        frequency, rate = (_hertz(digits, "m") for digits, _, _ in quantities)
        if frequency and rate and frequency > 10 * rate:
            return NameFacts(datatype, rate, frequency)
    # In test_100k.cf32, the number could be anything.
    trusts_bare = len(quantities) > 1 or datatype == "cu8"
    rates, frequencies = set(), set()
    for digits, prefix, unit in quantities:
        if unit == "hz" or (trusts_bare and (prefix, unit) == ("m", "")):
            frequencies.add(_hertz(digits, prefix))
        elif unit or trusts_bare:
            rates.add(_hertz(digits, prefix))
    return NameFacts(datatype, _only(rates), _only(frequencies))


def raw_type(name: str, given: str | None) -> Component:
    """Returns the type of a raw file's I and Q values: `given`, or else what its `name` says.

    >>> raw_type("capture.cs16", None).name
    'int16'
    """
    datatype = read_name(name).datatype if given is None else given
    if datatype is None:
        raise ValueError(
            f"format is needed for {name}, whose name does not give the sample type; "
            "the usual ones are cf32, cs16, cs8 and cu8"
        )
    return component_type(datatype)


def _hertz(digits: str, prefix: str = "") -> float | None:
    value = float(Decimal(re.sub("[_,]", ".", digits)).scaleb(_POWERS[prefix]))
    return value if 1 <= value <= _HIGHEST else None


def _only(values: set[float | None]) -> float | None:
    return values.pop() if len(values) == 1 else None
