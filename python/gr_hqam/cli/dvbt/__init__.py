"""hqam dvbt tx and hqam dvbt rx"""

from gr_hqam.cli.dvbt import rx, tx
from gr_hqam.cli.parsing import Commands, add_group


def register(commands: Commands) -> None:
    group = add_group(commands, "dvbt", "send and receive DVB-T, with or without hierarchy")
    tx.register(group)
    rx.register(group)
