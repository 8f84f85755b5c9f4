id: hqam_ofdm_framer
label: OFDM Framer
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
-   id: prefix
    label: Cyclic Prefix (samples)
    dtype: int
    default: '32'
    options: ['32', '48', '64', '80']
    option_labels: ['32', '48', '64', '80']
-   id: symbols
    label: Symbols in a Frame
    dtype: int
    default: '60'
    hide: part
-   id: level
    label: Level (RMS)
    dtype: real
    default: '0.2'
    hide: part

inputs:
-   label: x
    domain: stream
    dtype: complex
    multiplicity: ${ link.tx if link else tx }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ link.tx if link else tx }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.ofdm_framer(${link}.tx, ${prefix}, ${symbols}, ${level})
        % else:
        gr_hqam.blocks.ofdm_framer(${tx}, ${prefix}, ${symbols}, ${level})
        % endif

documentation: >-
    Puts symbols into numbered OFDM frames with pilots, for a radio or a file. With an OFDM Deframer
    at the other end, it takes the place of a Fading Channel. By default a frame of 18480 samples
    carries 11520 symbols. Zeros fill up the last one.


    Ports

    - x: the symbols for each antenna.

    - out: the samples for each antenna. None is above 0.98, and the spectrum is 45 dB down from
    0.45 of the sample rate outwards. It is one steady stream, so leave a radio sink's length tag
    empty.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - Cyclic Prefix (samples): it must cover the echoes. 32 samples are 32 microseconds at 1 MS/s.

    - Symbols in a Frame: OFDM symbols, of which each carries 192 items. It is a multiple of 5, or
    of 10 with two antennas and a longer prefix.

    - Level (RMS): the amplitude, summed over the antennas.


    Example: hqam grc air_transmit

file_format: 1
