id: hqam_alamouti_combiner
label: Alamouti Combiner
category: '[HQAM]/Diversity'
flags: [python]

parameters:
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'

inputs:
-   label: y
    domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ 2 * rx }

outputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true

asserts:
- ${ 1 <= rx <= 16 }
- ${ -100 <= snr_db <= 300 }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.alamouti_combiner(${rx}, ${snr_db})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Undoes the Alamouti Encoder. It takes each antenna's samples y, and then two gains for each
    antenna, in the order of the Fading Channel. The gains should stay the same within a pair.

    Out come the unbiased symbol z and its weight w, which any detector takes. Es/N0 sets the
    noise level in w: it scales LLRs, and does not change hard decisions.

    An antenna whose sample or gain is not finite is left out. With no usable antenna the symbol
    is erased.

file_format: 1
