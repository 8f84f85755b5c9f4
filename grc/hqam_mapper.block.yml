id: hqam_mapper
label: Hierarchical Mapper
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
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

inputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    hide: ${ not getattr(link.constellation, 'refinement_bits', 1) if link else not getattr(constellation, 'refinement_bits', 1) }
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: x
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.mapper(${link}.constellation, ${packed})
        % else:
        gr_hqam.blocks.mapper(${constellation}, ${packed})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: >-
    Sends two streams on one QAM signal. The base layer chooses the quadrant, and so survives more
    noise than the refinement, which chooses the point inside it. When one layer ends, it goes on as
    zeros until the other has ended too.


    The tag hqam_alpha changes alpha from its symbol on, here and in the detectors downstream.


    Ports

    - base, refinement: the bytes of the well protected layer, and of the other.

    - x: the symbols, at a mean energy of 1, rotated by the constellation's angle.

    - command: a message such as {'alpha': 3, 'angle': 20} changes the constellation.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.


    Example: hqam grc 1_hierarchical_qam

file_format: 1
