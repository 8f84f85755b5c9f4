"""hqam tx, hqam rx and hqam channel"""

from gr_hqam.cli.modem.rx import register

__all__ = ["register"]
