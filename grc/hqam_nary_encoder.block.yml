id: hqam_nary_encoder
label: N-ary Alamouti Encoder
category: '[HQAM]/Diversity'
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
-   id: phases
    label: Phases
    dtype: int
    default: '4'
    options: ['2', '4', '8', '16']
    hide: ${ 'all' if link else 'none' }
-   id: ssd
    label: SSD
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If rotated, 'On', 'Off']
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
-   label: x
    domain: stream
    dtype: complex
-   label: phase
    domain: stream
    dtype: byte
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: '2'

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.nary_encoder(${link}.constellation, ${link}.phases, ${link}.ssd is not None, ${packed})
        % else:
        gr_hqam.blocks.nary_encoder(${constellation}, ${phases}, ${ssd}, ${packed})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: >-
    Alamouti's code for two antennas, with a third layer that costs no power: for each four symbols,
    its bits choose a phase that turns all that the second antenna sends. An input that ends first
    goes on as zero bits, and a last frame is filled up.


    Ports

    - x: the symbols, straight from a mapper. This block does its own interleaving.

    - phase: the third layer's bytes.

    - ant: what each antenna sends.

    - command: a message such as {'alpha': 3, 'angle': 20} changes the constellation.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Phases: 2, 4, 8 or 16 phases carry 1 to 4 bits for each four symbols.

    - SSD: signal space diversity sends each symbol's I and Q in different Alamouti pairs, so that
    they fade apart.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.


    Example: hqam grc nary_alamouti

file_format: 1
