"""Reports the settings of a channel on which its gains do not depend."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from gr_hqam.channel.fading import FADINGS, Channel
from gr_hqam.core.idle_settings import Behaviour, is_idle
from gr_hqam.core.notices import warn_unused

# Far into the stream, any change in the length or the speed of a fade has added up.
_LATE = 1_000_003


def gain_sample(channel: Channel) -> bytes:
    """Returns a few of the channel's gains, which differ for any two channels that differ."""
    return channel.send(np.ones((channel.tx, 4)), _LATE)[1].tobytes()


def warn_of_idle_settings(
    behaviour: Behaviour, sweep: Sequence[Mapping[str, Any]], names: Iterable[str]
) -> None:
    """Warns of each of `names` that is idle all through `sweep`, naming a fading that uses it."""
    for name in names:
        if not all(is_idle(behaviour, settings, name) for settings in sweep):
            continue
        users = []
        for fading in FADINGS:
            with suppress(ValueError):
                if not is_idle(behaviour, {**sweep[0], "fading": fading}, name):
                    users.append(fading)
        reason = f"it is for {' or '.join(users)} fading" if users else "it changes nothing here"
        warn_unused(reason, **{name: True})
