id: hqam_multiplex_demapper
label: Multiplex Demapper
category: '[HQAM]/Many Levels'
flags: [python]

parameters:
-   id: multiplex
    label: Multiplex
    dtype: raw
    default: multiplex
-   id: method
    label: Output
    dtype: enum
    default: ml
    options: [ml, exact, maxlog]
    option_labels: [Bytes, Exact LLRs, Max-log LLRs]
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
    hide: ${ 'all' if method == 'ml' else 'part' }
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
    optional: true
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: data
    domain: stream
    dtype: ${ 'byte' if method == 'ml' else 'float' }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.multiplex_demapper(${multiplex}, '${method}', ${snr_db})
    callbacks:
    - set_snr_db(${snr_db})

documentation: >-
    Undoes the Multiplex Mapper, and gives back the frames with all their protection classes.


    Ports

    - z, w: the equalised symbols and their weights, from a combiner or an SSD De-interleaver. The
    real part of w says how far I can be trusted, and the imaginary part Q. A weight that is not
    positive and finite erases that axis. Without w, all count equally.

    - data: the frames' bytes, or a number for each of their bits.

    - command: a message such as {'snr_db': 12} changes the SNR.


    Parameters

    - Multiplex: the ID of the HQAM Multiplex.

    - Output: bytes, or log-likelihood ratios (LLRs), ln P(1)/P(0), whose sign is the bit and whose
    size is the certainty. Max-log is a faster approximation.

    - Es/N0 (dB): sets the noise level only while w is not connected.


    Example: hqam grc multilevel

file_format: 1
