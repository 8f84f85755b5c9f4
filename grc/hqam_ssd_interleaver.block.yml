id: hqam_ssd_interleaver
label: SSD Interleaver
category: '[HQAM]/Diversity'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: kind
    label: Interleaver
    dtype: enum
    default: four
    options: [pair, four, swap, cyclic]
    option_labels: [Pair (one antenna), Block of 4, Swap at any depth, DVB-T2 cyclic delay]
    hide: ${ 'all' if link else 'none' }
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '64'
    hide: ${ 'all' if link else 'none' if kind in ('swap', 'cyclic') else 'all' }

inputs:
-   label: x
    domain: stream
    dtype: complex

outputs:
-   label: cells
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() if getattr(link, 'ssd', True) else gr_hqam.companion.require(False, "The link has no interleaver. Choose one in the HQAM Link, or remove this block.") }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.ssd_interleaver(${link}.ssd.depth, ${link}.ssd.scheme)
        % elif kind in ('pair', 'four'):
        gr_hqam.blocks.ssd_interleaver(${1 if kind == 'pair' else 2})
        % else:
        gr_hqam.blocks.ssd_interleaver(${depth}, '${kind}')
        % endif

documentation: >-
    Signal space diversity (SSD): sends each symbol's I and Q at different times, so that they fade
    apart. If the constellation is rotated, either of them alone tells the points apart; without an
    angle, interleaving gains nothing. The mapper rotates, and this block does not. Zeros fill up a
    last block.


    Ports

    - x: the symbols.

    - cells: the I of one symbol with the Q of another.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Interleaver: Swap exchanges Q between symbols Depth apart. Pair is depth 1, which is too short
    for Alamouti's code, and Block of 4 is depth 2. The DVB-T2 delay moves Q one cell on, round a
    block of Depth cells.

    - Depth (symbols): for Swap, it must exceed the length of a fade.


    Example: hqam grc 2_ssd

file_format: 1
