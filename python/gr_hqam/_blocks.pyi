from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

from gr_hqam._kernels import Channel, Code, Constellation, Interleaver, NaryAlamouti

class frame_block(gr.block): ...

class constellation_block(frame_block):
    def set_constellation(self, constellation: Constellation, /) -> None: ...

class weighted_block(constellation_block):
    def set_snr_db(self, snr_db: float, /) -> None: ...

class mapper(constellation_block):
    def __init__(self, constellation: Constellation, packed: bool, /) -> None: ...

class label_mapper(constellation_block):
    def __init__(self, constellation: Constellation, /) -> None: ...

class layer_splitter(constellation_block):
    def __init__(self, constellation: Constellation, packed: bool, /) -> None: ...

class llr_splitter(constellation_block):
    def __init__(self, constellation: Constellation, /) -> None: ...

class ssd_interleaver(frame_block):
    def __init__(self, interleaver: Interleaver, /) -> None: ...

class ssd_deinterleaver(frame_block):
    def __init__(self, interleaver: Interleaver, /) -> None: ...

class alamouti_encoder(frame_block):
    def __init__(self) -> None: ...

class combiner(frame_block):
    def __init__(self, tx: int, rx: int, snr_db: float, /) -> None: ...
    def set_snr_db(self, snr_db: float, /) -> None: ...

class fading_channel(frame_block):
    def __init__(self, channel: Channel, /) -> None: ...
    def set_snr_db(self, snr_db: float, /) -> None: ...

class detector(weighted_block):
    def __init__(self, constellation: Constellation, method: str, /) -> None: ...

class llr_demapper(weighted_block):
    def __init__(
        self, constellation: Constellation, method: str, scale: float, snr_db: float, /
    ) -> None: ...
    def set_scale(self, scale: float, /) -> None: ...

class ber_counter(gr.block):
    def __init__(self, packed: bool, memory: float, /) -> None: ...
    def errors(self) -> int: ...
    def bits(self) -> int: ...
    def ber(self) -> float: ...
    def reset(self) -> None: ...

class nary_encoder(constellation_block):
    def __init__(
        self, constellation: Constellation, scheme: NaryAlamouti, packed: bool, /
    ) -> None: ...

class nary_detector(constellation_block):
    def __init__(
        self,
        constellation: Constellation,
        scheme: NaryAlamouti,
        rx: int,
        snr_db: float,
        method: str,
        packed: bool,
        /,
    ) -> None: ...
    def set_snr_db(self, snr_db: float, /) -> None: ...

class encoder(frame_block):
    def __init__(self, code: Code, /) -> None: ...

class decoder(frame_block):
    def __init__(self, code: Code, method: str, iterations: int, early_stop: bool, /) -> None: ...

class python_block(frame_block):
    def __init__(
        self,
        name: str,
        inputs: Sequence[tuple[int, int, bool]],
        outputs: Sequence[tuple[int, int, bool]],
        optional_inputs: int,
        optional_outputs: int,
        extends: bool,
        batch: int,
        work: Callable[..., Any],
        /,
    ) -> None: ...
