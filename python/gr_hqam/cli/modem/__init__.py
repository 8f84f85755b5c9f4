"""hqam tx, rx, channel and pattern"""

from gr_hqam.cli.modem import channel, pattern, rx, tx
from gr_hqam.cli.parsing import Commands


def register(commands: Commands) -> None:
    for command in (tx, rx, channel, pattern):
        command.register(commands)
