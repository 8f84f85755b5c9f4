id: hqam_llr_demapper
label: LLR Demapper
category: '[HQAM]/Detection'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: constellation
    label: Constellation
    dtype: ${ 'string' if link else 'raw' }
    default: constellation
    hide: ${ 'all' if link else 'none' }
-   id: method
    label: Method
    dtype: enum
    default: exact
    options: [exact, maxlog]
    option_labels: [Exact, Max-log]
-   id: scale
    label: LLR Scale
    dtype: real
    default: '1'
-   id: inputs
    label: Inputs
    dtype: enum
    default: weights
    options: [weights, symbols, priors]
    option_labels: [z and w, z alone, z + w + priors]
    hide: part
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
    hide: ${ 'none' if inputs == 'symbols' else 'all' }

inputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    hide: ${ inputs == 'symbols' }
-   label: priors
    domain: stream
    dtype: float
    hide: ${ inputs != 'priors' }
-   id: command
    domain: message
    optional: true

outputs:
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.llr_demapper(${link}.constellation, '${method}', ${scale}, ${snr_db})
        % else:
        gr_hqam.blocks.llr_demapper(${constellation}, '${method}', ${scale}, ${snr_db})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})
    - set_scale(${scale})
    - set_snr_db(${snr_db})

documentation: |-
    Puts out ln P(1)/P(0) for each bit of each symbol, in label order. With priors, which are
    laid out the same way, the output is extrinsic. Without w, Es/N0 sets the noise level.

    LLR Scale multiplies the output. gr-fec's Extended Decoder quantises to 8 bits and clips at
    2.6, so it does best with a scale near 0.25.

file_format: 1
