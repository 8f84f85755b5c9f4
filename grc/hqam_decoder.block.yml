id: hqam_decoder
label: Decoder
category: '[HQAM]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: method
    label: Method
    dtype: enum
    default: maxlog
    options: [maxlog, exact, viterbi]
    option_labels: [Max-log BCJR, Exact BCJR, Viterbi]
-   id: iterations
    label: Most Iterations
    dtype: int
    default: '4'
    hide: ${ 'none' if getattr(code, 'is_turbo', False) else 'all' }
-   id: early_stop
    label: Early Stop
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['On', 'Off']
    hide: ${ 'none' if getattr(code, 'is_turbo', False) else 'all' }

inputs:
-   label: llr
    domain: stream
    dtype: float

outputs:
-   label: data
    domain: stream
    dtype: byte
-   label: data llr
    domain: stream
    dtype: float
    optional: true
    hide: ${ method == 'viterbi' }
-   label: extrinsic
    domain: stream
    dtype: float
    optional: true
    hide: ${ method == 'viterbi' }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.decoder(${code}, '${method}', ${iterations}, ${early_stop})

documentation: |-
    Decodes frames of an HQAM Code from LLRs, ln P(1)/P(0), at natural scale. Viterbi is the
    fastest, and makes the same decisions as max-log BCJR.

    BCJR can also put out the data bits' LLRs, and after them the code bits' extrinsic LLRs.
    What is missing from a last frame is erased.

file_format: 1
