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

documentation: >-
    Corrects errors in the frames that an Encoder made. It takes log-likelihood ratios (LLRs), ln
    P(1)/P(0), whose sign is the bit and whose size is the certainty. What is missing from a last
    frame is erased.


    Ports

    - llr: an LLR for each code bit, at an LLR Scale of 1.

    - data: the data bits, one to a byte.

    - data llr, extrinsic: with BCJR, the data bits' LLRs, and what the code alone says of each code
    bit. The second can go to an LLR Demapper's priors.


    Parameters

    - Code: the ID of the HQAM Code.

    - Method: Viterbi is the fastest, and makes the same decisions as max-log BCJR (the
    forward-backward algorithm). A turbo code needs BCJR.

    - Most Iterations, Early Stop: a turbo decoder makes up to this many passes, and may stop as
    soon as its two halves agree.


    Example: hqam grc 5_llr_decoder

file_format: 1
