id: hqam_alamouti_combiner
label: Alamouti Combiner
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
    multiplicity: ${ 2 * link.rx if link else 2 * rx }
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
- ${ gr_hqam.companion.require(getattr(link, 'phases', 1) == 1, "A link with phases needs the N-ary Alamouti blocks instead of this one.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.alamouti_combiner(${link}.rx, ${snr_db})
        % else:
        gr_hqam.blocks.alamouti_combiner(${rx}, ${snr_db})
        % endif
    callbacks:
    - set_snr_db(${snr_db})

documentation: >-
    Undoes the Alamouti Encoder. It joins the paths from both transmit antennas, so that a symbol is
    lost only if all of them fade. The gains should stay the same within a pair of symbols. An
    antenna whose sample or gain is not finite is left out, and with no usable antenna the symbol is
    erased.


    Ports

    - y: the samples of each receive antenna.

    - h: two gains for each receive antenna, in the order of the Fading Channel's outputs.

    - z, w: the equalised symbols, and how far each can be trusted (its weight). Every detector
    takes both.

    - command: a message such as {'snr_db': 12} changes the SNR.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Receive Antennas: 1 to 16.

    - Es/N0 (dB): the channel's signal-to-noise ratio, or 0 after an OFDM Deframer. It scales the
    soft values for a decoder, and does not change hard decisions.


    Example: hqam grc 3_alamouti

file_format: 1
