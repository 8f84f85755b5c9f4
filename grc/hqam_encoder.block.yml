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

documentation: >-
    Adds the redundancy of an error-correcting code to each frame of data bits. Zeros fill up a last
    frame.


    Ports

    - data: the data bits, one to a byte.

    - coded: the code bits, one to a byte. Set the mapper's Layer Bytes to "One bit each".


    Parameters

    - Code: the ID of the HQAM Code.


    Example: hqam grc 5_llr_decoder

file_format: 1
