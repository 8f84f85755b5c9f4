id: hqam_ofdm_deframer
label: OFDM Deframer
category: '[HQAM]/On the Air'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', '2']
    hide: ${ 'all' if link else 'none' }
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'none' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 1e6
-   id: align
    label: Align (items)
    dtype: int
    default: '32768'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx if link else rx }

outputs:
-   label: y
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx if link else rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx * link.tx if link else rx * tx }
-   id: status
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.ofdm_deframer(${link}.tx, ${link}.rx, ${align}, ${sample_rate})
        % else:
        gr_hqam.blocks.ofdm_deframer(${tx}, ${rx}, ${align}, ${sample_rate})
        % endif

documentation: >-
    Finds an OFDM Framer's frames, measures the channel, and puts out what a Fading Channel would.
    The noise is scaled to a power of 1, so set Es/N0 to 0 dB in the blocks that follow.


    Item n out is item n in. A lost frame comes out as zeros, so interleavers and codes stay in
    step.


    Ports

    - in: the samples of each antenna.

    - y, h: the received symbols and their gains, in the order of the Fading Channel's outputs.

    - status: a dictionary for each frame, with snr_db (over the whole sampled band),
    frequency_offset and doppler (in Hz), clock_offset_ppm, frames_found, frames_lost, iq_swapped
    and problem.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - Receive Antennas: 1 to 16.

    - Sample Rate (Hz): turns the measured offset and Doppler into Hz.

    - Align (items): if the transmitter started earlier, the output begins at its next multiple of
    this many items, with the item's number in the tag "item". It must be a multiple of every block
    size that follows.


    Example: hqam grc air_receive

file_format: 1
