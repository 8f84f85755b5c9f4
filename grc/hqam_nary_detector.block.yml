id: hqam_nary_detector
label: N-ary Alamouti Detector
category: '[HQAM]/Detection'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: phases
    label: Phases
    dtype: int
    default: '4'
    options: ['2', '4', '8', '16']
-   id: ssd
    label: SSD
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If rotated, 'On', 'Off']
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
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
    multiplicity: ${ rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ 2 * rx }

outputs:
-   label: qam
    domain: stream
    dtype: ${ 'float' if method != 'ml' else 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }
-   label: phase
    domain: stream
    dtype: ${ 'float' if method != 'ml' else 'byte' }

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }
- ${ phases in (2, 4, 8, 16) }
- ${ 1 <= rx <= 16 }
- ${ -100 <= snr_db <= 300 }

templates:
    imports: import gr_hqam
    make: |-
        gr_hqam.blocks.nary_detector(
            ${constellation}, ${phases}, ${ssd}, ${rx}, ${snr_db}, '${method}', ${packed})
    callbacks:
    - set_constellation(${constellation})
    - set_snr_db(${snr_db})

documentation: |-
    Finds the most likely frame of four symbols and one phase, or gives the LLRs of all its
    bits. The inputs are those of the Alamouti Combiner. The qam output goes to a Layer Splitter
    or an LLR Splitter.

    A wrong phase spoils the whole frame, so the scheme wants two receive antennas or more.

file_format: 1
