"""Plays samples on a radio, and hands over those that a radio receives."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import numpy as np

from gr_hqam.core.arguments import Samples
from gr_hqam.radio.devices import Tuning
from gr_hqam.radio.front_end import FrontEnd
from gr_hqam.radio.pump import TICK_SECONDS
from gr_hqam.radio.receiver import Receiver
from gr_hqam.radio.status import RadioStatus
from gr_hqam.radio.transmitter import Transmitter

_POLL_SECONDS = 0.002


def play(
    name: str,
    tuning: Tuning,
    channels: int,
    next_samples: Callable[[], Samples | None],
    status: RadioStatus,
    duration: float | None = None,
    is_live: bool = False,
    last_samples: Callable[[], Samples] | None = None,
    may_pause: bool = True,
) -> None:
    """Transmits samples, and returns when the last of them has left the antenna.

    Args:
        name: uhd:ARGS or soapy:ARGS.
        tuning: The radio's settings.
        channels: The number of antennas.
        next_samples: It returns whole frames, shaped (channels, n), after which silence may
            follow. An empty array means that nothing is waiting, and None that all was sent.
        status: It is kept current.
        duration: The seconds after which no more is fetched, counted from when the radio is open.
        is_live: Whether the delay is kept short, and Ctrl-C is a normal end.
        last_samples: It returns what is sent after the duration or such a Ctrl-C.
        may_pause: If not, silence between two frames counts as an underflow.

    Raises:
        ConnectionError: The radio cannot be opened, or fails.
    """
    with closing(Transmitter(FrontEnd(name, tuning, channels, transmit=True), status)) as radio:
        radio.is_live = is_live
        radio.start()
        deadline, stopping = time.monotonic() + (duration or math.inf), threading.Event()

        def feed() -> None:
            while time.monotonic() < deadline and not stopping.is_set():
                if (samples := next_samples()) is None:
                    return
                radio.send(samples, may_pause)
                if not samples.size:
                    time.sleep(_POLL_SECONDS)
            if last_samples and is_live:
                radio.send(last_samples(), may_pause)

        def interrupt() -> None:
            stopping.set()
            if not is_live:
                radio.close()
                raise KeyboardInterrupt

        _run_uninterrupted(feed, interrupt)
        radio.finish()


def listen(
    name: str,
    tuning: Tuning,
    channels: int,
    take: Callable[[Samples, bool], None],
    status: RadioStatus,
    duration: float | None = None,
    until: Callable[[], bool] = lambda: False,
) -> None:
    """Receives samples until it is told to end, or until Ctrl-C, which is a normal end.

    A radio that fails on the way ends it too, so that the caller can keep what it has.

    Args:
        name: uhd:ARGS or soapy:ARGS.
        tuning: The radio's settings.
        channels: The number of antennas.
        take: It gets the samples, shaped (channels, n), and whether a gap or the end follows.
        status: It is kept current. The caller must look at its `failure` afterwards.
        duration: The seconds for which to listen, counted from when the radio is open.
        until: Once it returns True, no more samples are handed over.

    Raises:
        ConnectionError: The radio cannot be opened.
    """
    with closing(Receiver(FrontEnd(name, tuning, channels, transmit=False), status)) as radio:
        radio.start()
        timer = threading.Timer(min(duration or math.inf, threading.TIMEOUT_MAX), radio.stop)
        timer.daemon = True
        timer.start()

        def hand_over() -> None:
            while not until() and (taken := radio.take()):
                take(*taken)

        try:
            _run_uninterrupted(hand_over, radio.stop)
        finally:
            timer.cancel()
    take(np.empty((channels, 0), np.complex64), True)


def _run_uninterrupted(job: Callable[[], None], interrupt: Callable[[], None]) -> None:
    """Ctrl-C calls `interrupt`, and cannot leave the job's state half changed."""
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(job)
        try:
            while not running.done():
                wait([running], TICK_SECONDS)
        except KeyboardInterrupt:
            interrupt()
        running.result()
