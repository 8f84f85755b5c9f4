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
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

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
    hide: ${ command_port == 'hidden' }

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

documentation: >-
    Takes the channel's gain and phase out of the samples. With several receive antennas it adds
    them up, each by its strength: maximal-ratio combining (MRC). An antenna whose sample or gain is
    not finite is left out, and with no usable antenna the symbol is erased.


    Ports

    - y: the samples of each antenna.

    - h: the gain of each antenna.

    - z, w: the equalised symbols, and how far each can be trusted (its weight). Every detector
    takes both.

    - command: a message such as {'snr_db': 12} changes the SNR.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Receive Antennas: 1 to 16.

    - Es/N0 (dB): the channel's signal-to-noise ratio, or 0 after an OFDM Deframer. It scales the
    soft values for a decoder, and does not change hard decisions.


    Example: hqam grc 1_hierarchical_qam

file_format: 1
