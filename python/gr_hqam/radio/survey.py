"""Searches for radios, and asks each what it offers. Nothing else in gr-hqam searches."""

from contextlib import closing
from dataclasses import fields
from typing import Any

from gr_hqam.core.notices import warn
from gr_hqam.radio.drivers import DRIVERS, open_driver
from gr_hqam.radio.drivers.interface import DriverError, Offer

# These keys only describe a device, and are not needed to open it.
_DESCRIPTIONS = (
    "label",
    "name",
    "product",
    "manufacturer",
    "version",
    "device",
    "part_id",
    "tuner",
)


def survey_radios(only: str = "") -> list[dict[str, Any]]:
    """Finds the radios on USB and, by broadcast, on the network.

    Args:
        only: uhd:ARGS or soapy:ARGS narrows the search.

    Returns:
        For each, the "name" that opens it, and either an "error" or its "hardware" and what it
        offers to "transmit" and to "receive".
    """
    wanted, _, arguments = only.partition(":")
    if only and wanted not in DRIVERS:
        raise ValueError(f"radios must be uhd:ARGS or soapy:ARGS (got {only!r})")
    names = []
    for kind in [wanted] if only else DRIVERS:
        try:
            found = DRIVERS[kind].find(arguments)
        except (ImportError, DriverError) as error:
            warn(f"cannot search through {kind}: {error}")
            continue
        # Each library can have a module for the other's devices, which would list them twice.
        names += [
            _name(kind, device)
            for device in found
            if only or (device.get("type") != "soapy" and device.get("driver") != "uhd")
        ]
    return [_describe(name) for name in names]


def _name(kind: str, device: dict[str, str]) -> str:
    keys = sorted(device, key=lambda key: key not in ("type", "driver"))
    pairs = [f"{key}={device[key]}" for key in keys if device[key] and key not in _DESCRIPTIONS]
    return f"{kind}:{','.join(pair for pair in pairs if ',' not in pair)}"


def _describe(name: str) -> dict[str, Any]:
    try:
        with closing(open_driver(name, transmit=False)) as driver:
            return {
                "name": name,
                "hardware": driver.hardware(),
                "transmit": _as_dict(driver.offer(transmit=True)),
                "receive": _as_dict(driver.offer(transmit=False)),
            }
    except (ConnectionError, DriverError) as error:
        return {"name": name, "error": str(error)}


def _as_dict(offer: Offer) -> dict[str, Any]:
    return {field.name: getattr(offer, field.name) for field in fields(offer)}
