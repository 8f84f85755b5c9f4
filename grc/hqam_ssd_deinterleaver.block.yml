id: hqam_ssd_deinterleaver
label: SSD De-interleaver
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
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() if getattr(link, 'ssd', True) else gr_hqam.companion.require(False, "The link has no interleaver. Choose one in the HQAM Link, or remove this block.") }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.ssd_deinterleaver(${link}.ssd.depth, ${link}.ssd.scheme)
        % elif kind in ('pair', 'four'):
        gr_hqam.blocks.ssd_deinterleaver(${1 if kind == 'pair' else 2})
        % else:
        gr_hqam.blocks.ssd_deinterleaver(${depth}, '${kind}')
        % endif

documentation: >-
    Brings each symbol's I and Q together again after an SSD (signal space diversity) Interleaver.
    They have met different fades, so each takes its own weight along. What is missing from a last
    block is erased.


    Ports

    - z, w: the equalised symbols and their weights, from a combiner and to a detector. Connect w on
    both sides, or the detector cannot tell the faded axis from the good one.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Interleaver, Depth (symbols): those of the SSD Interleaver.


    Example: hqam grc 2_ssd

file_format: 1
