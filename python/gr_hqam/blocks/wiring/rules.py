"""The rule of each block. It takes the block's settings, and then an `Inspection`."""

from dataclasses import replace

import numpy as np

from gr_hqam import _kernels
from gr_hqam.blocks.wiring.tracing import UNKNOWN, Inspection, Severity, Signal
from gr_hqam.channel.fading import Channel
from gr_hqam.diversity.nary import NaryAlamouti
from gr_hqam.diversity.ssd import Interleaver
from gr_hqam.relay.network import Network

_ANTENNA_CODES = {1: "one antenna", 2: "Alamouti's code"}
_ROLES = {
    "y": "the received samples y",
    "h": "the channel's gains h",
    "z": "the equalised symbols z",
    "w": "the weights w",
}
_DEFRAMERS_NOISE = (
    "An OFDM deframer scales the noise to 1, so these LLRs have the wrong size. Set Es/N0 to 0 dB "
    "in the combiner or the receiver that follows it."
)
# Gains this many Doppler periods apart still have a correlation of 0.9.
_COHERENCE_PERIODS = 0.1


def mapper(packed: bool, seen: Inspection) -> list[Signal]:
    """The rule of `mapper` and `label_mapper`."""
    if packed and "bits" in (seen.input(0).role, seen.input(1).role):
        seen.report(
            Severity.LOSS,
            "A layer comes as one bit to a byte, but this block takes eight from each. Set Layer "
            "Bytes to 'One bit each' (packed=False).",
        )
    constellation = seen.block.current_constellation()
    plain_16 = (constellation.order, constellation.base_bits, constellation.angle) == (16, 2, 0)
    if seen.input(0).role == "relay labels" and not plain_16:
        seen.report(
            Severity.GARBAGE,
            "A relay network sends 16-QAM with two base bits and no angle. Give this block "
            "gr_hqam.Constellation(16); the controller's tags set its alpha.",
        )
    return [Signal("x", constellation, antenna_code=_ANTENNA_CODES[1])]


def interleaver(ssd: Interleaver, seen: Inspection) -> list[Signal]:
    """The rule of `ssd_interleaver`."""
    return [_interleaved(ssd, seen.input(0))]


def alamouti_encoder(seen: Inspection) -> list[Signal]:
    """The rule of `alamouti_encoder`."""
    return _alamouti_encoded(seen.input(0), seen)


def interleaving_encoder(ssd: Interleaver, seen: Inspection) -> list[Signal]:
    """The rule of an interleaver and Alamouti's encoder in one block."""
    return _alamouti_encoded(_interleaved(ssd, seen.input(0)), seen)


def transmitter(packed: bool, ssd: Interleaver | None, tx: int, seen: Inspection) -> list[Signal]:
    """The rule of `transmitter`."""
    [x] = mapper(packed, seen)
    x = _interleaved(ssd, x) if ssd else x
    return _alamouti_encoded(x, seen) if tx == 2 else [x]


def nary_encoder(scheme: NaryAlamouti, seen: Inspection) -> list[Signal]:
    """The rule of `nary_encoder`."""
    if seen.input(0).interleavers:
        seen.report(
            Severity.GARBAGE,
            "The symbols have been through an SSD interleaver, but N-ary Alamouti interleaves by "
            "itself. Connect the mapper straight to this block.",
        )
    code = _nary_code(scheme)
    x = replace(seen.input(0), role="x", interleavers=(), antenna_code=code)
    return [replace(x, transmit_antenna=antenna) for antenna in range(2)]


def channel(settings: Channel, fades: bool, doppler: float, seen: Inspection) -> list[Signal]:
    """The rule of `fading_channel`."""
    sent = [seen.input(antenna) for antenna in range(settings.tx)]
    if fades and settings.taps == 1 and not sent[0].framed:
        _check_fades(sent[0], settings.block_length, doppler, seen)
    return channel_outputs(sent, settings.rx, fades)


def channel_outputs(sent: list[Signal], rx: int, fades: bool) -> list[Signal]:
    """Returns y for each of `rx` antennas, and then h from each antenna in `sent`."""
    y = [replace(sent[0], role="y", faded=fades, receive_antenna=r) for r in range(rx)]
    return y + [
        Signal("h", transmit_antenna=x.transmit_antenna, receive_antenna=r)
        for r in range(rx)
        for x in sent
    ]


def framer(tx: int, seen: Inspection) -> list[Signal]:
    """The rule of `ofdm_framer`."""
    return [replace(seen.input(antenna), role="x", framed=True) for antenna in range(tx)]


def deframer(tx: int, rx: int, align: int, seen: Inspection) -> list[Signal]:
    """The rule of `ofdm_deframer`."""
    x = replace(seen.input(0) if seen.input(0).framed else UNKNOWN, align=align)
    return channel_outputs([replace(x, transmit_antenna=t) for t in range(tx)], rx, fades=True)


def combiner(tx: int, rx: int, snr_db: float, seen: Inspection) -> list[Signal]:
    """The rule of `mrc_combiner` and `alamouti_combiner`."""
    y = _received(_ANTENNA_CODES[tx], tx, rx, seen)
    return [replace(y, role="z"), replace(y, role="w", mis_scaled=bool(y.align and snr_db))]


def deinterleaver(ssd: Interleaver, seen: Inspection) -> list[Signal]:
    """The rule of `ssd_deinterleaver`."""
    z, w = _equalised(seen), seen.connected(1)
    _check_interleaver(ssd, z, seen)
    return [_deinterleaved(z), Signal("nothing") if w is None else _deinterleaved(w)]


def deinterleaving_combiner(
    tx: int, rx: int, snr_db: float, ssd: Interleaver, seen: Inspection
) -> list[Signal]:
    """The rule of a combiner and a de-interleaver in one block."""
    z, w = combiner(tx, rx, snr_db, seen)
    _check_interleaver(ssd, z, seen)
    return [_deinterleaved(z), _deinterleaved(w)]


def detector(soft: bool, seen: Inspection) -> list[Signal]:
    """The rule of the three detectors, and with `soft` of `llr_demapper`."""
    z, w = _equalised(seen), seen.connected(1)
    constellation = seen.block.current_constellation()
    _check_interleaver(None, z, seen)
    _check_constellation(constellation, z, seen)
    if soft and w and w.mis_scaled:
        seen.report(Severity.LOSS, _DEFRAMERS_NOISE)
    _check_weights(z, w, soft or (z.deinterleaved and constellation.is_rotated), seen)
    return []


def multiplex_demapper(soft: bool, seen: Inspection) -> list[Signal]:
    """The rule of `multiplex_demapper`."""
    _check_weights(_equalised(seen), seen.connected(1), soft, seen)
    return []


def receiver(
    ssd: Interleaver | None, tx: int, rx: int, bits: bool, llr_snr_db: float, seen: Inspection
) -> list[Signal]:
    """The rule of `receiver`. `llr_snr_db` is its SNR if it puts out LLRs, and otherwise 0."""
    y = _received(_ANTENNA_CODES[tx], tx, rx, seen)
    _check_interleaver(ssd, y, seen)
    if y.align and llr_snr_db:
        seen.report(Severity.LOSS, _DEFRAMERS_NOISE)
    constellation = seen.block.current_constellation()
    _check_constellation(constellation, y, seen)
    return bit_source(1 + bool(constellation.refinement_bits), seen) if bits else []


def nary_detector(scheme: NaryAlamouti, rx: int, seen: Inspection) -> list[Signal]:
    """The rule of `nary_detector`."""
    y = _received(_nary_code(scheme), 2, rx, seen)
    _check_constellation(seen.block.current_constellation(), y, seen)
    return []


def bit_source(outputs: int, _: Inspection) -> list[Signal]:
    """The rule of a block whose first `outputs` outputs hold one bit to a byte."""
    return [Signal("bits")] * outputs


def ber_counter(packed: bool, seen: Inspection) -> list[Signal]:
    """The rule of `ber_counter`."""
    if packed and seen.input(1).role == "bits":
        seen.report(
            Severity.LOSS,
            "The received layer has one bit to a byte, but this block counts eight, so it shows an "
            "eighth of the BER. Set Layer Bytes to 'One bit each' (packed=False).",
        )
    return []


def relay_controller(_: Inspection) -> list[Signal]:
    """The rule of `relay_controller`."""
    return [Signal("relay labels")]


def relay_hop(link: str, _: Inspection) -> list[Signal]:
    """The rule of `relay_hop`."""
    return [Signal("z", hop=link), Signal("w", hop=link)]


def relay(network: Network, schemes: tuple[str, ...], seen: Inspection) -> list[Signal]:
    """The rule of a relay that can do the work of these `schemes`."""
    hop = _hop(0, seen)
    own_link = "su2" if network.scheme == "user" else "sr"
    if seen.connected(0) and network.scheme not in schemes:
        seen.report(
            Severity.GARBAGE,
            f"The network's scheme is '{network.scheme}', which this kind of relay does not do. "
            "Use the block Relay (relay_node), which follows the scheme.",
        )
    elif network.scheme != "direct" and hop not in ("", "sr", own_link):
        seen.report(
            Severity.GARBAGE,
            f"The relay listens to the link {hop}, but in the scheme '{network.scheme}' it "
            "must listen to sr, from the station to the relay.",
        )
    return []


def relay_combiner(network: Network, seen: Inspection) -> list[Signal]:
    """The rule of `relay_combiner`."""
    direct, relayed = _hop(0, seen), _hop(2, seen)
    if (seen.connected(2) is None) != (seen.connected(3) is None):
        seen.report(Severity.LOSS, "Connect both of the relay's inputs, z and w, or neither.")
    elif direct[:2] not in ("", "su") or (direct and relayed not in ("", f"ru{direct[2]}")):
        seen.report(
            Severity.GARBAGE,
            "The first two inputs take the link from the station to a user, and the last two the "
            f"link from the relay to the same user (got {direct} and {relayed or 'none'}).",
        )
    elif direct and seen.connected(2) is None and network.hears_relay(int(direct[2])):
        seen.report(
            Severity.DOUBT,
            f"In the scheme '{network.scheme}' user {direct[2]} hears the relay, but the relay's "
            "inputs are open, so its BER will be above the simulator's.",
        )
    return []


def _hop(port: int, seen: Inspection) -> str:
    _check_role(port, "z", seen)
    _check_role(port + 1, "w", seen)
    z, w = seen.input(port), seen.input(port + 1)
    if z.hop and w.hop and z.hop != w.hop:
        seen.report(Severity.GARBAGE, f"z comes from the link {z.hop}, but its w from {w.hop}.")
    return z.hop


def _nary_code(scheme: NaryAlamouti) -> str:
    return f"N-ary Alamouti with {scheme.phases} phases and SSD {'on' if scheme.ssd else 'off'}"


def _interleaved(ssd: Interleaver, x: Signal) -> Signal:
    return replace(x, role="x", interleavers=(*x.interleavers, (ssd.scheme, ssd.depth)))


def _deinterleaved(signal: Signal) -> Signal:
    return replace(signal, interleavers=signal.interleavers[:-1], deinterleaved=True)


def _q_distance(x: Signal) -> int | None:
    """Returns how far a symbol's Q is sent from its I, if it is moved and that can help."""
    if len(x.interleavers) != 1 or (x.constellation and not x.constellation.is_rotated):
        return None
    scheme, depth = x.interleavers[0]
    return depth if scheme == "swap" else 1


def _alamouti_encoded(x: Signal, seen: Inspection) -> list[Signal]:
    if _q_distance(x) == 1:
        seen.report(
            Severity.LOSS,
            "The SSD interleaver sends Q next to I, in the same Alamouti pair and so in the same "
            "fade. Choose 'Block of 4' at both ends ('swap' with a depth of 2 or more).",
        )
    x = replace(x, role="x", antenna_code=_ANTENNA_CODES[2])
    return [replace(x, transmit_antenna=antenna) for antenna in range(2)]


def _check_fades(x: Signal, fade_length: int, doppler: float, seen: Inspection) -> None:
    paired = x.transmit_antenna is not None
    if paired and fade_length % 2 and not doppler:
        seen.report(
            Severity.LOSS,
            f"The fade length is {fade_length}, so some Alamouti pairs straddle two fades. Make it "
            "even.",
        )
    coherent = max(fade_length, round(_COHERENCE_PERIODS / doppler) if doppler else 0)
    distance = _q_distance(x)
    if distance and distance < coherent and coherent > 1 + paired:
        seen.report(
            Severity.DOUBT,
            f"A fade lasts {coherent} symbols or more, but the SSD interleaver sends Q only "
            f"{distance} from I, so they mostly fade together. Use 'swap' with a greater depth.",
        )
    plain = x.antenna_code in _ANTENNA_CODES.values()
    if plain and x.constellation and x.constellation.is_rotated and not x.interleavers:
        seen.report(
            Severity.DOUBT,
            "The constellation is rotated, but there is no SSD interleaver, so the rotation gains "
            "nothing.",
        )


def _check_role(port: int, wanted: str, seen: Inspection) -> bool:
    role = seen.input(port).role
    if role == wanted or role not in _ROLES:
        return True
    seen.report(
        Severity.GARBAGE,
        f"Input {port} takes {_ROLES[wanted]}, but it is connected to {_ROLES[role]}.",
    )
    return False


def _received(antenna_code: str, tx: int, rx: int, seen: Inspection) -> Signal:
    """Checks the inputs y and h, and returns what y carries."""
    y = seen.input(0)
    if y.antenna_code not in ("", antenna_code):
        seen.report(
            Severity.GARBAGE,
            f"The symbols were sent with {y.antenna_code}, but this block expects {antenna_code}.",
        )
        return UNKNOWN
    # An equalised stream may be equalised again, so only y and h are held against each other.
    for port in range(rx + rx * tx):
        wanted, other = ("y", "h") if port < rx else ("h", "y")
        if seen.input(port).role == other:
            _check_role(port, wanted, seen)
            return UNKNOWN
    for path in range(rx * tx):
        h, antenna = seen.input(rx + path), seen.input(path // tx).receive_antenna
        wrong_end = None not in (antenna, h.receive_antenna) and antenna != h.receive_antenna
        if h.role == "h" and (wrong_end or h.transmit_antenna not in (None, path % tx)):
            seen.report(
                Severity.GARBAGE,
                "The gains h are in the wrong order. First come those of the first y, from each "
                "transmit antenna in turn, then those of the second y, and so on.",
            )
    return y


def _equalised(seen: Inspection) -> Signal:
    """Checks the inputs z and w, and returns what z carries."""
    z = seen.input(0)
    if z.role == "y" and z.faded:
        seen.report(
            Severity.GARBAGE,
            "Input 0 takes the equalised symbols z, but it gets the faded samples y. Put an MRC or "
            "Alamouti combiner after the channel.",
        )
        return UNKNOWN
    # Without fading, y needs no equaliser.
    z_fits = z.role == "y" or _check_role(0, "z", seen)
    return z if _check_role(1, "w", seen) and z_fits else UNKNOWN


def _check_interleaver(ssd: Interleaver | None, z: Signal, seen: Inspection) -> None:
    def words(setting: tuple[str, int] | None) -> str:
        return f"'{setting[0]}' at depth {setting[1]}" if setting else "none"

    if ssd and z.align % ssd.block_size:
        seen.report(
            Severity.DOUBT,
            f"The deframer's align is {z.align}, which is no multiple of the de-interleaver's "
            f"block of {ssd.block_size}. A receiver that starts late will give garbage.",
        )
    if not z.interleavers and z.constellation is None:
        return
    sent = z.interleavers[-1] if z.interleavers else None
    undone = (ssd.scheme, ssd.depth) if ssd else None
    # A cyclic delay round two cells is the swap of a pair.
    if sent != undone and {sent, undone} != {("swap", 1), ("cyclic", 2)}:
        seen.report(
            Severity.GARBAGE,
            f"The SSD interleaver is {words(sent)}, but the de-interleaver is {words(undone)}. "
            "Both ends need the same; one HQAM Link variable can set both.",
        )


def _check_constellation(own: _kernels.Constellation, z: Signal, seen: Inspection) -> None:
    sent = z.constellation
    if sent and not (sent.order == own.order and np.allclose(sent.points, own.points, atol=1e-5)):
        seen.report(
            Severity.LOSS,
            "The symbols were mapped with another constellation than this block's. Give both ends "
            "the same one.",
        )


def _check_weights(z: Signal, w: Signal | None, needed: bool, seen: Inspection) -> None:
    if w is None:
        if z.faded and needed:
            seen.report(
                Severity.LOSS,
                "The input w is open, so a faded axis is trusted as much as a good one. Connect "
                "the combiner's w to it, through the de-interleaver if there is one.",
            )
    elif w.role == "nothing":
        seen.report(
            Severity.GARBAGE,
            "The input w comes from a de-interleaver whose own input w is open. Connect the "
            "combiner's w to the de-interleaver.",
        )
    elif w.role == "w" and z.faded and z.deinterleaved and not w.deinterleaved:
        seen.report(
            Severity.LOSS,
            "The input w has not been through the de-interleaver, so each Q gets another symbol's "
            "weight. Take w from the de-interleaver, as z is.",
        )
