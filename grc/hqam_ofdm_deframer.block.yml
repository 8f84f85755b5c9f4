id: hqam_ofdm_deframer
label: OFDM Deframer
category: '[HQAM]/On the Air'
flags: [python]

parameters:
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', '2']
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '1e6'
-   id: align
    label: Align (items)
    dtype: int
    default: '32768'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ rx }

outputs:
-   label: y
    domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ rx * tx }
-   id: status
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.ofdm_deframer(${tx}, ${rx}, ${align}, ${sample_rate})

documentation: |-
    Finds an OFDM Framer's frames, and puts out the samples y and the gains h as a Fading Channel
    does. They are scaled so that the noise has power 1: set Es/N0 to 0 dB in the blocks that follow.

    Item n out is item n in. A lost frame comes out as zeros, so interleavers and codes stay in step.
    If the transmitter started earlier, the output begins at its next multiple of Align items, which
    must be a multiple of every block size that follows. That item has the tag "item" with its number.

    For each frame, status gives a dictionary: snr_db (over the whole sampled band), frequency_offset
    and doppler (in Hz), clock_offset_ppm, frames_found, frames_lost, iq_swapped and problem.

file_format: 1
