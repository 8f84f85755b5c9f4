id: hqam_transmitter
label: HQAM Transmitter
category: '[HQAM]'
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
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
    hide: ${ 'all' if link else 'none' }
-   id: interleaver
    label: SSD Interleaver
    dtype: enum
    default: auto
    options: [auto, none, swap, cyclic]
    option_labels: [Swap if rotated, 'Off', Swap, DVB-T2 cyclic delay]
    hide: ${ 'all' if link else 'none' }
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if link else 'all' if interleaver == 'none' else 'none' if depth else 'part' }
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
    hide: part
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
    multiplicity: ${ link.tx if link else tx }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.require(getattr(link, 'phases', 1) == 1, "A link with phases needs the N-ary Alamouti blocks instead of this one.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.transmitter(${link}.constellation, ${link}.tx, ${link}.interleaver, ${link}.ssd.depth if ${link}.ssd else 0, ${packed})
        % else:
        gr_hqam.blocks.transmitter(${constellation}, ${tx}, '${interleaver}', ${depth}, ${packed})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: >-
    Sends two streams of unequal importance on one signal. It is the Hierarchical Mapper, the SSD
    Interleaver and the Alamouti Encoder in one, already wired. Zeros fill up the shorter layer and
    the last block, so a few more bytes can come out of the receiver than went in.


    Ports

    - base, refinement: the bytes of the well protected layer, and of the other.

    - x: the symbols for each antenna.

    - command: a message such as {'alpha': 3, 'angle': 20} changes the constellation.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - SSD Interleaver: signal space diversity sends I and Q at different times, so that they fade
    apart. "Swap if rotated" looks at the angle when the flowgraph starts; choose Swap if a slider
    is to turn the angle up from 0.

    - Depth (symbols): how far apart they go. 0 is a pair, or a block of four with Alamouti's code.
    In slow fading, set it longer than a fade.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.


    Example: hqam grc link

file_format: 1
