id: hqam_float_to_weight
label: Float to Weight
category: '[HQAM]/Detection'
flags: [python]

inputs:
-   label: in
    domain: stream
    dtype: float

outputs:
-   label: w
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.float_to_weight()

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
