id: hqam_pattern_source
label: Test Pattern Source
category: '[HQAM]/Measurement'
flags: [python]

parameters:
-   id: layer
    label: Layer
    dtype: enum
    default: base
    options: [base, refinement]
    option_labels: [Base, Refinement]
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.pattern_source('${layer}', ${seed}, ${packed})

documentation: >-
    Sends one layer's test pattern: 65521 random bits, over and over. A Test Pattern BER Counter
    measures the bit error rate on another machine, with no wire between them.


    Ports

    - out: the layer's bytes.


    Parameters

    - Layer, Seed: they choose the pattern. Give the counter the same.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.


    Example: hqam grc air_transmit

file_format: 1
