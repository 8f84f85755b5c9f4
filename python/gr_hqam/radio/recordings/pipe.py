"""A stream of samples that can be read only once, and may fall silent."""

import io
import select
from collections.abc import Callable
from typing import IO

EXCERPT_BYTES = 8 << 20
"""How much of a recording is examined at a time when nothing was found in it."""

_POLL_SECONDS = 0.05
_MOST_IN_PIPE = 1 << 20


class Pipe(io.BufferedIOBase):
    """Remembers its start, so that a header can be looked for and then skipped.

    Once `until` returns True, it gives what was waiting by then, and ends.
    """

    def __init__(
        self, stream: IO[bytes], until: Callable[[], bool], owns_stream: bool = False
    ) -> None:
        self._owns_stream = owns_stream
        self._stream, self._until, self._position = stream, until, 0
        self._take: Callable[[int], bytes] = getattr(stream, "read1", stream.read)
        self._last: io.BytesIO | None = None
        self.start = bytearray()

    @property
    def was_stopped(self) -> bool:
        """Whether `until` ended it, and not the writer."""
        return self._last is not None

    def look(self, size: int) -> bytes:
        """The first `size` bytes. Call it before `read`, which gives them again."""
        while len(self.start) < size and (data := self._arrived(size - len(self.start))):
            self.start += data
        return bytes(self.start[:size])

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Only to a place that `look` has reached."""
        self._position = offset
        return offset

    def has_more(self) -> bool:
        """Whether `read` would return at once."""
        return self._position < len(self.start) or self.was_stopped or self._is_ready(0)

    def read(self, size: int | None = -1) -> bytes:
        """Up to `size` bytes. It waits only for the first of them."""
        size = _MOST_IN_PIPE if size is None or size < 0 else size
        if self._position < len(self.start):
            data = bytes(self.start[self._position : self._position + size])
        else:
            data = self._arrived(size)
            self.start += data[: max(EXCERPT_BYTES - len(self.start), 0)]
        self._position += len(data)
        return data

    def close(self) -> None:
        """Closes the stream too, if that was opened for it."""
        if self._owns_stream:
            self._stream.close()
        super().close()

    def _arrived(self, size: int) -> bytes:
        while self._last is None:
            if self._until():
                self._last = io.BytesIO(self._take(_MOST_IN_PIPE) if self._is_ready(0) else b"")
            elif self._is_ready(_POLL_SECONDS):
                return self._take(min(size, _MOST_IN_PIPE))
        return self._last.read(size)

    def _is_ready(self, seconds: float) -> bool:
        try:
            descriptor = self._stream.fileno()
        except (AttributeError, io.UnsupportedOperation):
            return True
        return bool(select.select([descriptor], [], [], seconds)[0])
