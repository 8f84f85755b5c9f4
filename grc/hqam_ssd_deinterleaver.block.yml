id: hqam_ssd_deinterleaver
label: SSD De-interleaver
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
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true

outputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true

asserts:
- ${ kind in ('pair', 'four') or (2 if kind == 'cyclic' else 1) <= depth <= 2**20 }

templates:
    imports: import gr_hqam
    make: |-
        % if kind in ('pair', 'four'):
        gr_hqam.blocks.ssd_deinterleaver(${1 if kind == 'pair' else 2})
        % else:
        gr_hqam.blocks.ssd_deinterleaver(${depth}, '${kind}')
        % endif

documentation: |-
    Undoes an SSD Interleaver with the same settings. Each weight moves with its component, so a
    symbol ends up with different weights on its two axes. Connect w on both sides, or the
    detector cannot tell the faded axis from the good one.

    What is missing from a last block is erased.

file_format: 1
