id: hqam_llr_splitter
label: LLR Splitter
category: '[HQAM]/Mapping'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation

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
    hide: ${ not getattr(constellation, 'refinement_bits', 1) }

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.llr_splitter(${constellation})

documentation: |-
    Splits the LLR Demapper's output into one stream per layer, ready for each layer's decoder.

file_format: 1
