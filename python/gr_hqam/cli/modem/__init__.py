"""hqam tx, hqam rx and hqam channel"""

from gr_hqam.cli.modem import channel, rx, tx
from gr_hqam.cli.parsing import Commands


def register(commands: Commands) -> None:
    for command in (tx, rx, channel):
        command.register(commands)
