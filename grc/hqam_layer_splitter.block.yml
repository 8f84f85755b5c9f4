id: hqam_layer_splitter
label: Layer Splitter
category: '[HQAM]/Mapping'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: constellation
    label: Constellation
    dtype: ${ 'string' if link else 'raw' }
    default: constellation
    hide: ${ 'all' if link else 'none' }
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]

inputs:
-   label: labels
    domain: stream
    dtype: ${ ('short' if getattr(link.constellation, 'bits', 0) > 8 else 'byte') if link else 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }

outputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    hide: ${ not getattr(link.constellation, 'refinement_bits', 1) if link else not getattr(constellation, 'refinement_bits', 1) }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.layer_splitter(${link}.constellation, ${packed})
        % else:
        gr_hqam.blocks.layer_splitter(${constellation}, ${packed})
        % endif

documentation: >-
    Splits a detector's labels into a byte stream for each layer, and so undoes the Hierarchical
    Mapper. Zeros fill up a last packed byte.


    Ports

    - labels: the bits of each symbol, from a detector.

    - base, refinement: the bytes of the well protected layer, and of the other.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.


    Example: hqam grc 1_hierarchical_qam

file_format: 1
