"""SoapySDR and UHD behind one interface, through the libraries that GNU Radio has loaded.

gr-soapy and gr-uhd keep a stream's errors to themselves. A stream that cannot be set up hangs
their flowgraph, gr-uhd aborts the process when it stops an unplugged device, and gr-soapy can
neither start at a given time nor tell of an underflow. So we call the C interfaces below them.
"""

from gr_hqam.radio.drivers.interface import Driver, DriverError
from gr_hqam.radio.drivers.soapy import SoapyDriver
from gr_hqam.radio.drivers.uhd import UhdDriver

DRIVERS: dict[str, type[Driver]] = {"uhd": UhdDriver, "soapy": SoapyDriver}


def open_driver(name: str, transmit: bool) -> Driver:
    """Opens the device `name`, which is uhd:ARGS or soapy:ARGS, to `transmit` or to receive."""
    kind, _, arguments = name.partition(":")
    if kind not in DRIVERS:
        raise ValueError(f"a radio is called uhd:ARGS or soapy:ARGS (got {name!r})")
    try:
        return DRIVERS[kind](arguments, transmit)
    except ImportError as error:
        raise ValueError(f"this GNU Radio has no usable gr-{kind} ({error})") from None
    except DriverError as error:
        raise ConnectionError(f"cannot open {name}; is it connected and free? ({error})") from None
