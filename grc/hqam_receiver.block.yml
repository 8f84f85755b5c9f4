id: hqam_receiver
label: HQAM Receiver
category: '[HQAM]'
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
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
    hide: ${ 'all' if link else 'none' }
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'none' }
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
-   id: interleaver
    label: SSD Interleaver
    dtype: enum
    default: auto
    options: [auto, none, swap, cyclic]
    option_labels: [Swap if rotated, 'Off', Swap, DVB-T2 cyclic delay]
    hide: ${ 'all' if link else 'none' }
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if link else 'all' if interleaver == 'none' else 'none' if depth else 'part' }
-   id: detector
    label: Output
    dtype: enum
    default: ml
    options: [ml, two-stage, exhaustive, exact, maxlog]
    option_labels: [Bytes by ML, Bytes by two stages, Bytes by full search, Exact LLRs, Max-log LLRs]
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
    hide: ${ 'all' if detector in ('exact', 'maxlog') else 'part' }
-   id: scale
    label: LLR Scale
    dtype: real
    default: '1'
    hide: ${ 'none' if detector in ('exact', 'maxlog') else 'all' }
-   id: symbols
    label: Symbol Output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: part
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
    multiplicity: ${ link.rx * link.tx if link else rx * tx }
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: base
    domain: stream
    dtype: ${ 'float' if detector in ('exact', 'maxlog') else 'byte' }
-   label: refinement
    domain: stream
    dtype: ${ 'float' if detector in ('exact', 'maxlog') else 'byte' }
    hide: ${ not getattr(link.constellation, 'refinement_bits', 1) if link else not getattr(constellation, 'refinement_bits', 1) }
-   label: z
    domain: stream
    dtype: complex
    hide: ${ str(symbols) != 'True' }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.require(getattr(link, 'phases', 1) == 1, "A link with phases needs the N-ary Alamouti blocks instead of this one.") }
- ${ gr_hqam.companion.require(str(symbols) != 'True' or getattr(getattr(link, 'constellation', constellation), 'refinement_bits', 1), "Symbol Output needs a constellation with two layers.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.receiver(
            ${link}.constellation, ${link}.tx, ${link}.rx, ${snr_db}, ${link}.interleaver, ${link}.ssd.depth if ${link}.ssd else 0,
            ${packed}, '${detector}', ${scale}, ${symbols})
        % else:
        gr_hqam.blocks.receiver(
            ${constellation}, ${tx}, ${rx}, ${snr_db}, '${interleaver}', ${depth},
            ${packed}, '${detector}', ${scale}, ${symbols})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})
    - set_snr_db(${snr_db})

documentation: >-
    Undoes an HQAM Transmitter. It is the combiner, the SSD De-interleaver, the detector and the
    splitter in one, already wired.


    Ports

    - y: the samples of each receive antenna.

    - h: the gains, in the order of the Fading Channel's outputs.

    - base, refinement: each layer's bytes, or a number for each of its bits.

    - z: the equalised symbols, for a constellation plot.

    - command: a message such as {'alpha': 3, 'angle': 20, 'snr_db': 12} changes those settings.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - Receive Antennas: 1 to 16.

    - Es/N0 (dB): the channel's signal-to-noise ratio, or 0 after an OFDM Deframer. It scales the
    soft values for a decoder, and does not change hard decisions.

    - SSD Interleaver, Depth (symbols): those of the transmitter.

    - Output: bytes by one of the three detectors, of which ML (maximum likelihood) is the one to
    use; or log-likelihood ratios (LLRs), ln P(1)/P(0), whose sign is the bit and whose size is the
    certainty.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.

    - LLR Scale: multiplies the LLRs. gr-fec's Extended Decoder quantises to 8 bits and clips at
    2.6, so it does best near 0.25.

    - Symbol Output: adds the port z. It needs a constellation with two layers.


    Example: hqam grc link

file_format: 1
