id: hqam_mapper
label: Hierarchical Mapper
category: '[HQAM]/Mapping'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]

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

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.mapper(${constellation}, ${packed})
    callbacks:
    - set_constellation(${constellation})

documentation: |-
    Maps one byte stream per layer to symbols, rotated by the constellation's angle. Bits are
    taken most significant first.

    When one layer ends it goes on as zeros until the other has ended too.

file_format: 1
