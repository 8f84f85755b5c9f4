"""The values of GRC's variable blocks."""

from typing import Any

from gr_hqam.core.files import PathLike
from gr_hqam.link.flat import Link
from gr_hqam.mapping.constellation import Constellation, checked_constellation
from gr_hqam.multiplex.multiplex import Multiplex, checked_multiplex
from gr_hqam.multiplex.pictures import read_picture, sample_picture
from gr_hqam.multiplex.progressive import ProgressivePicture
from gr_hqam.ofdm import Frame
from gr_hqam.simulation import OfdmLink

_LONGEST_SIDE = 400


def make_link(
    points: Constellation | tuple[int, float, float, int],
    antennas: tuple[int, int, int],
    ssd: tuple[str, int],
    channel: tuple[str, float, float, int, float],
) -> Link:
    """Makes a `Link` from the fields of GRC's dialog, leaving out those that it hides.

    The arguments are positional because GRC rewrites a keyword that is also a variable's name.

    Args:
        points: A constellation, or the order, alpha, angle and base bits of QAM.
        antennas: The numbers of transmit antennas, receive antennas and N-ary phases.
        ssd: The interleaver's scheme and depth.
        channel: The kind of fading, m, the K factor, the fade length and the Doppler shift.

    >>> make_link((16, 2, 21.8, 2), (2, 1, 1), ("swap", 0), ("nakagami", 1, 4, 0, 0)).ssd.depth
    2
    """
    given = Constellation(*points) if isinstance(points, tuple) else checked_constellation(points)
    (tx, rx, phases), (interleaver, depth) = antennas, ssd
    fading, m, k_factor, block_length, doppler = channel
    return Link(
        **_points_of(given),
        tx=tx,
        rx=rx,
        phases=phases,
        interleaver=interleaver,
        depth=0 if interleaver == "none" else depth or (64 if interleaver == "cyclic" else 0),
        fading=fading,
        m=m if fading in ("nakagami", "cascaded") else 1,
        k_factor=k_factor if fading == "rician" else 0,
        block_length=0 if fading == "none" else block_length,
        doppler=doppler if fading in ("nakagami", "rician") else 0,
    )


def ofdm_link(frame: Frame, receiver: str, taps: int) -> OfdmLink:
    """Describes a flowgraph of OFDM frames to the simulator, as a BER display's reference.

    Args:
        frame: The layout of a frame.
        receiver: The kind of receiver, which is told the length of the channel.
        taps: The number of equally strong echoes, which fade anew in each frame.

    >>> ofdm_link(Frame(Constellation(16, alpha=2)), "pilot", 4).link.alpha
    2.0
    """
    codes = [code.name for code in frame.codes.values()]
    return OfdmLink(
        Link(**_points_of(frame.constellation), tx=frame.tx),
        code=codes[0],
        refinement_code=codes[-1],
        receiver=receiver,
        taps=taps,
        delay_prior=True,
        carriers=frame.carriers,
        symbols=frame.symbols,
    )


def _points_of(given: Constellation) -> dict[str, Any]:
    """Returns the arguments with which a `Link` has this constellation."""
    listed = [(point.real, point.imag) for point in given.with_angle(0).exact_points]
    return {
        "order": given.order,
        "alpha": given.alpha or 1,
        "angle": given.angle,
        "base_bits": given.base_bits,
        "points": None if given.alpha else listed,
    }


def layered_picture(path: PathLike, multiplex: Multiplex) -> ProgressivePicture:
    """Codes a picture into one frame of a multiplex, with a quality layer in each class.

    Args:
        path: The picture, or "" for a sample photograph. It is shrunk to 400 pixels a side.
        multiplex: The classes, which must all have one size.

    >>> layered_picture("", Multiplex([[8, 6], [4, 1]], class_bytes=500)).frame.size
    2000
    """
    if len(set(checked_multiplex(multiplex).level_bits)) > 1:
        raise ValueError("multiplex must have classes of one size to carry a picture")
    pixels = read_picture(path or sample_picture(), _LONGEST_SIDE)
    return ProgressivePicture(pixels, multiplex.classes, multiplex.frame_bytes // multiplex.classes)
