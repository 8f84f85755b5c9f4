"""The document in which every command reports error rates. docs/formats.md describes it."""

from typing import Any

from gr_hqam._kernels import version

FORMAT = 1

Document = dict[str, Any]


def document(command: str, config: dict[str, Any], points: list[dict[str, Any]]) -> Document:
    return {
        "format": FORMAT,
        "command": command,
        "version": version,
        "config": config,
        "points": points,
    }


def point(snr_db: float, snr_over_ebn0_db: float, layers: dict[str, Any], **more: Any) -> Document:
    ebn0_db = round(snr_db - snr_over_ebn0_db, 9)
    return {"snr_db": snr_db, "ebn0_db": ebn0_db, **more, "layers": layers}
