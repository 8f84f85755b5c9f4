id: hqam_multiplex_demapper
label: Multiplex Demapper
category: '[HQAM]/Many Levels'
flags: [python]

parameters:
-   id: multiplex
    label: Multiplex
    dtype: raw
    default: multiplex
-   id: method
    label: Output
    dtype: enum
    default: ml
    options: [ml, exact, maxlog]
    option_labels: [Bytes, Exact LLRs, Max-log LLRs]
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
    hide: ${ 'all' if method == 'ml' else 'part' }

inputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true
-   id: command
    domain: message
    optional: true

outputs:
-   label: data
    domain: stream
    dtype: ${ 'byte' if method == 'ml' else 'float' }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.multiplex_demapper(${multiplex}, '${method}', ${snr_db})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Undoes the Multiplex Mapper, giving bytes, or an LLR for each bit in the same order. Es/N0
    sets the noise level only while w is not connected.

file_format: 1
