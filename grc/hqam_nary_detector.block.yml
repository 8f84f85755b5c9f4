id: hqam_nary_detector
label: N-ary Alamouti Detector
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
-   id: phases
    label: Phases
    dtype: int
    default: '4'
    options: ['2', '4', '8', '16']
    hide: ${ 'all' if link else 'none' }
-   id: ssd
    label: SSD
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If rotated, 'On', 'Off']
    hide: ${ 'all' if link else 'none' }
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'none' }
-   id: method
    label: Output
    dtype: enum
    default: ml
    options: [ml, exact, maxlog]
    option_labels: [Labels by joint ML, Exact LLRs, Max-log LLRs]
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
    hide: ${ 'none' if method != 'ml' else 'all' }
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
    hide: ${ 'all' if method != 'ml' else 'part' }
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
-   label: qam
    domain: stream
    dtype: ${ ('float' if method != 'ml' else 'short' if getattr(link.constellation, 'bits', 0) > 8 else 'byte') if link else 'float' if method != 'ml' else 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }
-   label: phase
    domain: stream
    dtype: ${ 'float' if method != 'ml' else 'byte' }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.nary_detector(
            ${link}.constellation, ${link}.phases, ${link}.ssd is not None, ${link}.rx, ${snr_db}, '${method}', ${packed})
        % else:
        gr_hqam.blocks.nary_detector(
            ${constellation}, ${phases}, ${ssd}, ${rx}, ${snr_db}, '${method}', ${packed})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})
    - set_snr_db(${snr_db})

documentation: >-
    Undoes the N-ary Alamouti Encoder: it finds the most likely frame of four symbols and one phase.
    A wrong phase spoils the whole frame, so the scheme wants two receive antennas or more.


    Ports

    - y: the samples of each receive antenna.

    - h: two gains for each receive antenna, in the order of the Fading Channel's outputs.

    - qam: the symbols' labels for a Layer Splitter, or their LLRs for an LLR Splitter.

    - phase: the third layer.

    - command: a message such as {'alpha': 3, 'angle': 20, 'snr_db': 12} changes those settings.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Phases: 2, 4, 8 or 16 phases carry 1 to 4 bits for each four symbols.

    - SSD: signal space diversity sends each symbol's I and Q in different Alamouti pairs, so that
    they fade apart.

    - Receive Antennas: 1 to 16.

    - Output: the most likely bits, or log-likelihood ratios (LLRs), ln P(1)/P(0), whose sign is the
    bit and whose size is the certainty. Max-log is a faster approximation.

    - Es/N0 (dB): the channel's signal-to-noise ratio. Only LLRs depend on it.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.


    Example: hqam grc nary_alamouti

file_format: 1
