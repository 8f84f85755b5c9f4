id: hqam_mrc_combiner
label: MRC Combiner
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
    multiplicity: ${ rx }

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
    make: gr_hqam.blocks.mrc_combiner(${rx}, ${snr_db})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Maximum ratio combining of each antenna's samples y, given its gains h. With one antenna it
    is an equaliser.

    Out come the unbiased symbol z and its weight w, which any detector takes. Es/N0 sets the
    noise level in w: it scales LLRs, and does not change hard decisions.

    An antenna whose sample or gain is not finite is left out. With no usable antenna the symbol
    is erased.

file_format: 1
