id: hqam_mrc_combiner
label: MRC Combiner
category: '[HQAM]/Diversity'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'none' }
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'

inputs:
-   label: y
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx if link else rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx if link else rx }
-   id: command
    domain: message
    optional: true

outputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.mrc_combiner(${link}.rx, ${snr_db})
        % else:
        gr_hqam.blocks.mrc_combiner(${rx}, ${snr_db})
        % endif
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
