id: hqam_ofdm_mapper
label: OFDM Frame Mapper
category: '[HQAM]/OFDM'
flags: [python]

parameters:
-   id: frame
    label: Frame
    dtype: raw
    default: frame

inputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    hide: ${ len(getattr(frame, 'codes', 'br')) < 2 }

outputs:
-   label: cells
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(frame, 'tx', 1) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.ofdm_mapper(${frame})

documentation: >-
    Encodes, interleaves and maps each layer's bits, and adds the pilots from which the Iterative
    OFDM Receiver learns the channel. Zeros fill up a last frame.


    Ports

    - base, refinement: each layer's bits, one to a byte.

    - cells: each antenna's subcarrier values, symbol by symbol, ready for Stream to Vector and an
    inverse FFT.


    Parameters

    - Frame: the ID of the HQAM OFDM Frame.


    Example: hqam grc coded_ofdm

file_format: 1
