"""The GNU Radio blocks. docs/blocks.md lists their ports."""

import importlib
import sys

try:
    importlib.import_module("gr_hqam._blocks")
except ImportError as error:
    raise ImportError(
        f"gr_hqam's blocks do not load in {sys.executable} ({error}). They need GNU Radio's own "
        "Python, NumPy and pybind11; 'hqam doctor' finds the mismatch."
    ) from error

from gr_hqam.blocks.adapters import float_to_weight, stream_to_pdus
from gr_hqam.blocks.air import ofdm_deframer, ofdm_framer, pattern_counter, pattern_source
from gr_hqam.blocks.dvbt import dvbt_receiver, dvbt_transmitter
from gr_hqam.blocks.modem import modem_receiver, modem_transmitter
from gr_hqam.blocks.multiplex import class_counter, multiplex_demapper, multiplex_mapper
from gr_hqam.blocks.ofdm import ofdm_mapper, ofdm_receiver
from gr_hqam.blocks.ready_made import receiver, transmitter
from gr_hqam.blocks.relay import (
    af_relay,
    df_relay,
    relay_combiner,
    relay_controller,
    relay_decoder,
    relay_hop,
    relay_node,
    relay_reports,
)
from gr_hqam.blocks.stages import (
    alamouti_combiner,
    alamouti_encoder,
    ber_counter,
    decoder,
    encoder,
    exhaustive_detector,
    fading_channel,
    label_mapper,
    layer_splitter,
    llr_demapper,
    llr_splitter,
    mapper,
    ml_detector,
    mrc_combiner,
    nary_detector,
    nary_encoder,
    ssd_deinterleaver,
    ssd_interleaver,
    two_stage_detector,
)

__all__ = [
    "af_relay",
    "alamouti_combiner",
    "alamouti_encoder",
    "ber_counter",
    "class_counter",
    "decoder",
    "df_relay",
    "dvbt_receiver",
    "dvbt_transmitter",
    "encoder",
    "exhaustive_detector",
    "fading_channel",
    "float_to_weight",
    "label_mapper",
    "layer_splitter",
    "llr_demapper",
    "llr_splitter",
    "mapper",
    "ml_detector",
    "modem_receiver",
    "modem_transmitter",
    "mrc_combiner",
    "multiplex_demapper",
    "multiplex_mapper",
    "nary_detector",
    "nary_encoder",
    "ofdm_deframer",
    "ofdm_framer",
    "ofdm_mapper",
    "ofdm_receiver",
    "pattern_counter",
    "pattern_source",
    "receiver",
    "relay_combiner",
    "relay_controller",
    "relay_decoder",
    "relay_hop",
    "relay_node",
    "relay_reports",
    "ssd_deinterleaver",
    "ssd_interleaver",
    "stream_to_pdus",
    "transmitter",
    "two_stage_detector",
]
