id: hqam_ofdm_framer
label: OFDM Framer
category: '[HQAM]/On the Air'
flags: [python]

parameters:
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', '2']
-   id: prefix
    label: Cyclic Prefix (samples)
    dtype: int
    default: '32'
    options: ['32', '48', '64', '80']
    option_labels: ['32', '48', '64', '80']
-   id: symbols
    label: Symbols in a Frame
    dtype: int
    default: '60'
    hide: part
-   id: level
    label: Level (RMS)
    dtype: real
    default: '0.2'
    hide: part

inputs:
-   label: x
    domain: stream
    dtype: complex
    multiplicity: ${ tx }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ tx }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.ofdm_framer(${tx}, ${prefix}, ${symbols}, ${level})

documentation: |-
    Puts symbols into numbered OFDM frames with pilots, for a radio or a file. With an OFDM Deframer
    at the other end, it takes the place of a Fading Channel. A frame of 18480 samples carries 11520
    symbols. Zeros fill up the last one.

    The cyclic prefix must cover the echoes: 32 samples are 32 microseconds at 1 MS/s. No sample is
    above 0.98, and the spectrum is 45 dB down from 0.45 of the sample rate outwards. The output is
    one steady stream, so leave a radio sink's length tag empty.

file_format: 1
