"""The thread that moves samples to or from a driver, and the one that watches it."""

import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

from gr_hqam.radio.drivers.interface import DriverError
from gr_hqam.radio.front_end import FrontEnd
from gr_hqam.radio.status import RadioStatus

Item = TypeVar("Item")

TICK_SECONDS = 0.05
_STALL_SECONDS = 3.0
_CLOSE_SECONDS = 2.0
_MOST_ERRORS_IN_A_ROW = 5


class Pump(ABC, Generic[Item]):
    """Serves a radio from a queue, so that its user never waits inside a driver.

    Args:
        front_end: The radio. The pump closes it when it ends.
        status: It is kept current. If the radio fails, its `failure` says why.
        on_failure: It is called then, from another thread.
    """

    def __init__(
        self,
        front_end: FrontEnd,
        status: RadioStatus,
        on_failure: Callable[[], None] = lambda: None,
    ) -> None:
        self.front_end, self.status, self._on_failure = front_end, status, on_failure
        status.settings, status.failure = front_end.settings, None
        self._driver, self._rate = front_end.driver, front_end.device_rate
        # About 20 ms of the device's samples go through Python at a time.
        self._piece = max(int(self._rate / 50), 1024)
        self._queue: deque[Item] = deque()
        self._queued = 0
        self._changed = threading.Condition()
        self._ended = threading.Event()
        self._quiet_ticks = self._errors_in_a_row = 0
        self._thread = threading.Thread(target=self._serve, name="hqam radio", daemon=True)

    def start(self) -> None:
        """Starts the stream."""
        self._thread.start()
        threading.Thread(target=self._watch, name="hqam watchdog", daemon=True).start()

    def stop(self) -> None:
        """Tells the stream to stop, and does not wait for it."""
        with self._changed:
            self._ended.set()
            self._changed.notify_all()

    def close(self) -> None:
        """Stops at once, and frees the device unless its driver hangs."""
        self.stop()
        if self._thread.ident is None:
            self.front_end.close()
        else:
            self._thread.join(_CLOSE_SECONDS)

    @abstractmethod
    def _run(self) -> None:
        """Moves samples until `_ended` is set, and calls `_note_progress` for each move."""

    def _note_progress(self) -> None:
        self._quiet_ticks = self._errors_in_a_row = 0

    def _note_error(self) -> None:
        self._errors_in_a_row += 1
        if self._errors_in_a_row >= _MOST_ERRORS_IN_A_ROW:
            raise DriverError("its stream gives only errors")
        time.sleep(0.002 * 2**self._errors_in_a_row)

    def _serve(self) -> None:
        try:
            self._run()
        except Exception as error:
            self._fail(str(error) or repr(error))
        finally:
            self.stop()
            self.front_end.close()

    def _watch(self) -> None:
        # Ticks are counted in place of seconds, because this process may be the one that stood.
        patience = _STALL_SECONDS + 2 * self._driver.buffer / self._rate
        while not self._ended.wait(TICK_SECONDS):
            self._quiet_ticks += 1
            if self._quiet_ticks * TICK_SECONDS > patience:
                self._fail(f"it has moved no sample for {patience:.0f} s")

    def _fail(self, cause: str) -> None:
        if not self._ended.is_set():
            self.status.failure = f"{self.front_end.name} failed; is it still connected? ({cause})"
            try:
                self._on_failure()  # First, or whoever waits for the end could miss the failure.
            finally:
                self.stop()
