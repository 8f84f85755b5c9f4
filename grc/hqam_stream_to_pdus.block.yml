id: hqam_stream_to_pdus
label: Byte Stream to PDUs
category: '[HQAM]/Modem'
flags: [python]

parameters:
-   id: most_bytes
    label: Longest PDU (bytes)
    dtype: int
    default: '1000'

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   id: pdus
    domain: message

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.stream_to_pdus(${most_bytes})

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
