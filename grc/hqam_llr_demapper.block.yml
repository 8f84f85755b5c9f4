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
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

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
    hide: ${ command_port == 'hidden' }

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

documentation: >-
    Tells a decoder how sure each bit is. It puts out log-likelihood ratios (LLRs), ln P(1)/P(0),
    whose sign is the bit and whose size is the certainty.


    Ports

    - z, w: the equalised symbols and their weights, from a combiner or an SSD De-interleaver. The
    real part of w says how far I can be trusted, and the imaginary part Q. A weight that is not
    positive and finite erases that axis. Without w, all count equally.

    - priors: what a decoder already knows of each bit, as LLRs. The output is then extrinsic: it
    leaves out each bit's own prior.

    - llr: the LLRs of each symbol's bits, the base layer's first, for an LLR Splitter.

    - command: a message such as {'alpha': 3, 'angle': 20, 'snr_db': 12} changes those settings.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Method: Exact sums over all points. Max-log takes the best point for each value of a bit, and
    is faster.

    - LLR Scale: multiplies the LLRs. gr-fec's Extended Decoder quantises to 8 bits and clips at
    2.6, so it does best near 0.25.

    - Inputs: which ports the block has.

    - Es/N0 (dB): sets the noise level if there is no w.


    Example: hqam grc 5_llr_decoder

file_format: 1
