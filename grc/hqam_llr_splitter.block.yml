id: hqam_llr_splitter
label: LLR Splitter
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

inputs:
-   label: llr
    domain: stream
    dtype: float

outputs:
-   label: base
    domain: stream
    dtype: float
-   label: refinement
    domain: stream
    dtype: float
    hide: ${ not getattr(link.constellation, 'refinement_bits', 1) if link else not getattr(constellation, 'refinement_bits', 1) }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.llr_splitter(${link}.constellation)
        % else:
        gr_hqam.blocks.llr_splitter(${constellation})
        % endif

documentation: >-
    Splits the log-likelihood ratios (LLRs) of an LLR Demapper into a stream for each layer, ready
    for that layer's decoder.


    Ports

    - llr: the LLRs of each symbol's bits.

    - base, refinement: those of each layer.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.


    Example: hqam grc 5_llr_decoder

file_format: 1
