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

documentation: |-
    Splits the LLR Demapper's output into one stream per layer, ready for each layer's decoder.

file_format: 1
