"""Draws the manual's picture of two videos in a falling C/N. It needs ffmpeg."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from gr_hqam.waveforms import dvbt

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import dvbt as air
from support import video

MODE = dvbt.Mode("2k", 64, 2, "2/3", "1/2", "1/8")
SCENES = {"base": ("testsrc2", "mpeg2video"), "refinement": ("mandelbrot", "libx264")}
SECONDS, FIRST_DB, LAST_DB, STILLS = 3, 22, 10, 5
FRAME_SECONDS = MODE.frame_samples / air.RATE


def receive(streams: list[bytes]) -> list[dvbt.HeardFrame]:
    """Returns the frames of the videos' length, without the padding before them."""
    x = dvbt.modulate(MODE, *streams)
    padding = len(list(dvbt.Modulator(MODE).start()))
    times = np.arange(x.size, dtype="f") / air.RATE - padding * FRAME_SECONDS
    noise = air.noisy(np.random.default_rng(1), 0 * x, 0, power=1)
    x += noise * 10 ** (-np.interp(times, [0, SECONDS], [FIRST_DB, LAST_DB]).astype("f") / 20)
    frames = dvbt.Demodulator(drop_bad=True).feed(x, last=True)
    return frames[padding : padding + int(SECONDS / FRAME_SECONDS)]


def last_picture(frames: list[dvbt.HeardFrame], layer: str, path: Path) -> tuple[int, np.ndarray]:
    """Returns how many pictures ffmpeg finds in these frames, and the one left on the screen."""
    path.write_bytes(b"".join(getattr(frame, layer).tobytes() for frame in frames))
    pictures = video.decode(path, with_sound=False)[0]
    return len(pictures), pictures[-2]  # The last is cut where the frames end.


def draw(frames: list[dvbt.HeardFrame], scratch: Path) -> Figure:
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    grid = figure.add_gridspec(3, STILLS, height_ratios=[1, 1, 1.3])
    curves = figure.add_subplot(grid[2, :])
    ends = np.arange(1, len(frames) + 1) * FRAME_SECONDS
    levels = np.interp(ends, [0, SECONDS], [FIRST_DB, LAST_DB])
    for row, layer in enumerate(SCENES):
        for column in range(STILLS):
            end = round((column + 0.5) / STILLS * len(frames))
            count, picture = last_picture(frames[:end], layer, scratch)
            still = figure.add_subplot(grid[row, column], xticks=[], yticks=[])
            still.imshow(picture)
            still.set_title(f"{levels[end - 1]:.1f} dB: {count} pictures so far", fontsize=10)
            still.set_ylabel("" if column else layer)
        per_frame = MODE.bit_rates()[layer] * FRAME_SECONDS / (8 * 188)
        shares = [100 * len(getattr(frame, layer)) / per_frame for frame in frames]
        curves.plot(levels, shares, ("-", "--")[row], label=layer)
    curves.set(xlim=(FIRST_DB, LAST_DB), ylabel="Good packets (%)")
    curves.set_xlabel(f"C/N (dB), falling for {SECONDS} seconds")
    curves.legend()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="the file to write, such as docs/images/dvbt.jpg")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch, streams = Path(folder, "video.ts"), []
        for layer, (scene, codec) in SCENES.items():
            video.encode(scratch, scene, SECONDS, MODE.bit_rates()[layer], codec)
            streams.append(scratch.read_bytes())
        draw(receive(streams), scratch).savefig(options.picture, dpi=100)


if __name__ == "__main__":
    main()
