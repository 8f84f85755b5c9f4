"""The GNU Radio blocks. docs/blocks.md lists their ports."""

from gr_hqam.blocks.ready_made import receiver, transmitter
from gr_hqam.blocks.stages import (
    alamouti_combiner,
    alamouti_encoder,
    ber_counter,
    exhaustive_detector,
    fading_channel,
    label_mapper,
    layer_splitter,
    llr_demapper,
    llr_splitter,
    mapper,
    ml_detector,
    mrc_combiner,
    ssd_deinterleaver,
    ssd_interleaver,
    two_stage_detector,
)

__all__ = [
    "alamouti_combiner",
    "alamouti_encoder",
    "ber_counter",
    "exhaustive_detector",
    "fading_channel",
    "label_mapper",
    "layer_splitter",
    "llr_demapper",
    "llr_splitter",
    "mapper",
    "ml_detector",
    "mrc_combiner",
    "receiver",
    "ssd_deinterleaver",
    "ssd_interleaver",
    "transmitter",
    "two_stage_detector",
]
