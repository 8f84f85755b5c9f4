id: hqam_transmitter
label: HQAM Transmitter
category: '[HQAM]'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
-   id: interleaver
    label: SSD Interleaver
    dtype: enum
    default: auto
    options: [auto, none, swap, cyclic]
    option_labels: [Swap if rotated, 'Off', Swap, DVB-T2 cyclic delay]
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if interleaver == 'none' else 'none' if depth else 'part' }
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
    hide: part

inputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    hide: ${ not getattr(constellation, 'refinement_bits', 1) }

outputs:
-   label: x
    domain: stream
    dtype: complex
    multiplicity: ${ tx }

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }
- ${ tx in (1, 2) }
- ${ 0 <= depth <= 2**20 }
- ${ interleaver != 'cyclic' or depth >= 2 }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.transmitter(${constellation}, ${tx}, '${interleaver}', ${depth}, ${packed})
    callbacks:
    - set_constellation(${constellation})

documentation: |-
    Hierarchical Mapper, SSD Interleaver and Alamouti Encoder in one. Give the HQAM Receiver the
    same settings.

    Depth 0 is a pair, or a block of four with Alamouti. In slow fading, set it longer than a
    fade. "Swap if rotated" looks at the angle when the flowgraph starts; choose Swap if a
    slider is to turn the angle up from 0.

    Zeros fill up the shorter layer and the last block, so nothing is lost, and a few more bytes
    can come out of the receiver than went in.

file_format: 1
