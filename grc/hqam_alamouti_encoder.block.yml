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

documentation: >-
    Sends each symbol from two antennas, so that it survives if one of them is in a fade. For each
    pair of symbols u1 and u2, the first antenna sends (u1, -conj u2) and the second (u2, conj u1),
    each at half the power. A zero completes a last pair.


    A pair shares one fade, so an SSD Interleaver in front of this block needs a depth of 2 or more.


    Ports

    - x: the symbols.

    - ant: what each antenna sends.


    Example: hqam grc 3_alamouti

file_format: 1
