id: hqam_layer_splitter
label: Layer Splitter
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
-   label: labels
    domain: stream
    dtype: ${ 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }

outputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    hide: ${ not getattr(constellation, 'refinement_bits', 1) }

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.layer_splitter(${constellation}, ${packed})

documentation: |-
    Splits a detector's labels into one byte stream per layer: the inverse of the Hierarchical
    Mapper. Zeros fill up a last packed byte.

file_format: 1
