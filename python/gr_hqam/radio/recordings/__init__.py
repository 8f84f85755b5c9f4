"""Reads recordings as the common recorders write them. docs/formats.md lists the formats."""

from gr_hqam.radio.recordings.diagnosis import Cause, diagnose
from gr_hqam.radio.recordings.names import raw_type
from gr_hqam.radio.recordings.opening import open_recording, resampling_ratio
from gr_hqam.radio.recordings.recording import Recording
from gr_hqam.radio.recordings.sample_types import RAW_TYPES, component_type, integer_scale
from gr_hqam.radio.recordings.sigmf_files import sigmf_library

__all__ = [
    "RAW_TYPES",
    "Cause",
    "Recording",
    "component_type",
    "diagnose",
    "integer_scale",
    "open_recording",
    "raw_type",
    "resampling_ratio",
    "sigmf_library",
]
