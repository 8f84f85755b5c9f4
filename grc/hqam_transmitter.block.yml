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

documentation: |-
    Hierarchical Mapper, SSD Interleaver and Alamouti Encoder in one. Give the HQAM Receiver the
    same settings.

    Depth 0 is a pair, or a block of four with Alamouti. In slow fading, set it longer than a
    fade. "Swap if rotated" looks at the angle when the flowgraph starts; choose Swap if a
    slider is to turn the angle up from 0.

    Zeros fill up the shorter layer and the last block, so nothing is lost, and a few more bytes
    can come out of the receiver than went in.

file_format: 1
