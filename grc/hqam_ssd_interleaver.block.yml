id: hqam_ssd_interleaver
label: SSD Interleaver
category: '[HQAM]/Diversity'
flags: [python]

parameters:
-   id: kind
    label: Interleaver
    dtype: enum
    default: pair
    options: [pair, four, swap, cyclic]
    option_labels: [Pair, Block of 4 (Alamouti), Swap at any depth, DVB-T2 cyclic delay]
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '64'
    hide: ${ 'none' if kind in ('swap', 'cyclic') else 'all' }

inputs:
-   label: x
    domain: stream
    dtype: complex

outputs:
-   label: cells
    domain: stream
    dtype: complex

asserts:
- ${ kind in ('pair', 'four') or (2 if kind == 'cyclic' else 1) <= depth <= 2**20 }

templates:
    imports: import gr_hqam
    make: |-
        % if kind in ('pair', 'four'):
        gr_hqam.blocks.ssd_interleaver(${1 if kind == 'pair' else 2})
        % else:
        gr_hqam.blocks.ssd_interleaver(${depth}, '${kind}')
        % endif

documentation: |-
    Signal space diversity: sends each symbol's I and Q at different times, so that they fade
    apart. It has no angle. Set the angle in the HQAM Constellation, and the mapper rotates
    exactly once. Without an angle, interleaving gains nothing.

    Swap exchanges Q between symbols Depth apart; Pair is depth 1 and Block of 4 is depth 2. The
    depth must exceed the length of a fade. The DVB-T2 delay moves Q one cell on, round a block
    of Depth cells.

    Zeros fill up a last block.

file_format: 1
