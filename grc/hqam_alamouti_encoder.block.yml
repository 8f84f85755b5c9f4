id: hqam_alamouti_encoder
label: Alamouti Encoder
category: '[HQAM]/Diversity'
flags: [python]

inputs:
-   label: x
    domain: stream
    dtype: complex

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: '2'

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.alamouti_encoder()

documentation: |-
    For each pair of symbols, the first antenna sends (u1, -conj u2) and the second (u2, conj
    u1), each at half the power. A zero completes a last pair.

file_format: 1
