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

documentation: |-
    Finds the most likely frame of four symbols and one phase, or gives the LLRs of all its
    bits. The inputs are those of the Alamouti Combiner. The qam output goes to a Layer Splitter
    or an LLR Splitter.

    A wrong phase spoils the whole frame, so the scheme wants two receive antennas or more.

file_format: 1
