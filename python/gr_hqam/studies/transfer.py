"""Sends files through a flowgraph of transmitter, fading channel and receiver."""

import errno
import io
import os
import stat
import threading
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gr_hqam import blocks
from gr_hqam.blocks.ready_made import connect_ports
from gr_hqam.blocks.running import Flowgraph
from gr_hqam.core import results
from gr_hqam.core.arguments import Bytes, Indices
from gr_hqam.core.estimates import Tally, layer_report
from gr_hqam.core.files import PathLike, check_outputs, replacing
from gr_hqam.core.notices import note
from gr_hqam.core.randomness import random_bytes
from gr_hqam.link.flat import Link


def send_files(
    link: Link, files: Mapping[str, PathLike], out: PathLike, snr_db: float, seed: int = 0
) -> results.Document:
    """Sends files through a flowgraph of transmitter, fading channel and receiver.

    Args:
        link: The constellation, the antennas and the fading.
        files: The file to send on each layer. One that is left out keeps an earlier output.
        out: The folder in which each layer's received bytes are written, as LAYER.bin.
        snr_db: Es/N0 at each receive antenna, in dB.
        seed: It selects the fades and the noise.

    Returns:
        A results document with one point, which has each layer's bit error rate.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "a").write_bytes(b"hello")
    ...     _ = send_files(Link(rx=2), {"base": Path(folder, "a")}, folder, snr_db=60)
    ...     Path(folder, "base.bin").read_bytes()
    b'hello'
    """
    link.channel(snr_db, seed)
    with ExitStack() as stack:
        sent = {layer: stack.enter_context(_open_file(path)) for layer, path in files.items()}
        _check_layers(link, sent)
        Path(out).mkdir(parents=True, exist_ok=True)
        targets = {layer: Path(out, f"{layer}.bin") for layer in {**link.layer_bits, **sent}}
        received: dict[str, BinaryIO] = {}
        for layer in [layer for layer in targets if layer not in sent]:
            if os.path.lexists(targets[layer]):
                received[layer], earlier = io.BytesIO(), targets.pop(layer)
                if earlier.is_file() and earlier.stat().st_size:
                    note(f"{earlier} is from an earlier run, and is kept: that layer was not sent")
        check_outputs(targets.values(), files.values())
        received |= {layer: stack.enter_context(replacing(path)) for layer, path in targets.items()}
        point = send_streams(link, sent, received, snr_db, seed)
    return results.make_document("link", {**link.config(), "seed": seed}, [point])


def send_streams(
    link: Link,
    sent: Mapping[str, BinaryIO],
    received: Mapping[str, BinaryIO],
    snr_db: float,
    seed: int = 0,
) -> results.Document:
    """Does what `send_files` does for seekable streams, and returns the document's point."""
    layers = {
        name: _Layer(link, name, sent.get(name, io.BytesIO()), received[name], seed)
        for name in link.layer_bits
    }
    # Eight frames fill whole bytes on every layer.
    block = 8 * link.block_symbols // link.frame_symbols
    frames = -(-max(layer.frames for layer in layers.values()) // block) * block

    graph = Flowgraph("hqam link")
    channel = blocks.fading_channel(snr_db, seed=seed, **link.channel_settings())
    transmitter, receiver, inputs, outputs = (_nary_ends if link.nary else _ends)(
        graph, link, snr_db
    )
    connect_ports(graph, transmitter, channel, link.tx)
    connect_ports(graph, channel, receiver, link.rx + link.rx * link.tx)
    for layer, entry, way_out in zip(layers.values(), inputs, outputs, strict=True):
        layer.pad_to(frames)
        graph.connect(graph.source(np.uint8, layer.fill), entry)
        graph.connect(way_out, graph.sink(np.uint8, layer.take))
    graph.run_to_end()
    rates = {
        name: layer_report(layer.tally(), link.burst_bits(name)) for name, layer in layers.items()
    }
    return results.make_point(snr_db, link.snr_over_ebn0_db, rates)


# The blocks on either side of the channel, and the ports at which each layer enters and leaves.
_Ends = tuple[Any, Any, list[Any], list[Any]]


def _ends(graph: Flowgraph, link: Link, snr_db: float) -> _Ends:
    scheme, depth = (link.ssd.scheme, link.ssd.depth) if link.ssd else ("none", 0)
    transmitter = blocks.transmitter(link.constellation, link.tx, scheme, depth)
    receiver = blocks.receiver(
        link.constellation, link.tx, link.rx, snr_db, scheme, depth, detector=link.detector
    )
    ports = range(len(link.layer_bits))
    return transmitter, receiver, [(transmitter, k) for k in ports], [(receiver, k) for k in ports]


def _nary_ends(graph: Flowgraph, link: Link, snr_db: float) -> _Ends:
    scheme = (link.constellation, link.phases, link.ssd is not None)
    mapper, splitter = blocks.mapper(link.constellation), blocks.layer_splitter(link.constellation)
    encoder, detector = blocks.nary_encoder(*scheme), blocks.nary_detector(*scheme, link.rx, snr_db)
    graph.connect(mapper, encoder)
    graph.connect(detector, splitter)
    ports = range(len(link.constellation.layer_bits))
    inputs, outputs = [(mapper, k) for k in ports], [(splitter, k) for k in ports]
    return encoder, detector, [*inputs, (encoder, 1)], [*outputs, (detector, 1)]


class _Layer:
    """Feeds one layer's stream in, and takes it out again, counting the errors.

    The bytes are scrambled on the way, padding included. Real files are far from uniform, and
    would otherwise shift the mean energy and the other layer's error rate.
    """

    def __init__(
        self, link: Link, name: str, sent: BinaryIO, received: BinaryIO, seed: int
    ) -> None:
        self._sent, self._received = sent, received
        self._key = (seed, list(link.layer_bits).index(name))
        self._width = link.layer_bits[name]
        self._group_bits = link.group_bits(name)
        self._size = self._padded_size = sent.seek(0, os.SEEK_END)
        self._filled = self._taken = 0
        self._errors = self._squares = 0
        self._open_group, self._open_errors = 0, 0
        self._lock = threading.Lock()
        self.frames = -(-8 * self._size // self._width)

    def pad_to(self, frames: int) -> None:
        self._padded_size = frames * self._width // 8

    def fill(self, buffer: Bytes) -> int:
        count = min(buffer.size, self._padded_size - self._filled)
        data = self._read(self._filled, count)
        buffer[:count] = random_bytes(count, *self._key, self._filled)
        buffer[: data.size] ^= data
        self._filled += count
        return count

    def take(self, buffer: Bytes) -> None:
        original = self._read(self._taken, buffer.size)
        data = buffer[: original.size] ^ random_bytes(original.size, *self._key, self._taken)
        self._received.write(data.data)
        self._count(8 * self._taken + np.flatnonzero(np.unpackbits(data ^ original).view(bool)))
        self._taken += original.size

    def tally(self) -> Tally:
        bits = 8 * self._taken
        squares = self._squares + self._open_errors**2
        return Tally(bits, -(-bits // self._group_bits), self._errors, self._errors, squares)

    def _read(self, position: int, count: int) -> Bytes:
        count = max(min(count, self._size - position), 0)
        with self._lock:
            self._sent.seek(position)
            data = self._sent.read(count)
        if len(data) < count:
            raise OSError(errno.EIO, "it became shorter while it was being sent", self._sent.name)
        return np.frombuffer(data, np.uint8)

    def _count(self, wrong_bits: Indices) -> None:
        if not wrong_bits.size:
            return
        # The last group may go on in the next buffer, so it stays open.
        groups = wrong_bits // self._group_bits
        counts = np.bincount(groups - groups[0])
        if groups[0] == self._open_group:
            counts[0] += self._open_errors
        else:
            self._squares += self._open_errors**2
        self._errors += wrong_bits.size
        self._squares += int(counts[:-1] @ counts[:-1])
        self._open_group, self._open_errors = int(groups[-1]), int(counts[-1])


def _open_file(path: PathLike) -> BinaryIO:
    mode = Path(path).stat().st_mode
    if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode) or Path(path).samefile(os.devnull)):
        raise ValueError(f"{path} is not a regular file; save the data to a file first")
    return Path(path).open("rb")


def _check_layers(link: Link, sent: Mapping[str, BinaryIO]) -> None:
    for layer, stream in sent.items():
        if layer not in link.layer_bits and stream.seek(0, os.SEEK_END):
            cure = "give phases" if layer == "phase" else "give fewer base bits"
            raise ValueError(
                f"{layer} has a file, but this link only has bits for: "
                f"{', '.join(link.layer_bits)}; {cure}"
            )
