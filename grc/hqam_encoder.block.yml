id: hqam_encoder
label: Encoder
category: '[HQAM]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code

inputs:
-   label: data
    domain: stream
    dtype: byte

outputs:
-   label: coded
    domain: stream
    dtype: byte

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.encoder(${code})

documentation: |-
    Encodes frames of an HQAM Code. Bits go in and out one to a byte, so set the mapper to "One
    bit each". Zeros fill up a last frame.

file_format: 1
