id: hqam_class_counter
label: Class BER Counter
category: '[HQAM]/Measurement'
flags: [python]

parameters:
-   id: multiplex
    label: Multiplex
    dtype: raw
    default: multiplex

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: received
    domain: stream
    dtype: byte
-   id: command
    domain: message
    optional: true

outputs:
-   id: counts
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.class_counter(${multiplex})

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
