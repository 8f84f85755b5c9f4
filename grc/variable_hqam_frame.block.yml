id: variable_hqam_frame
label: HQAM OFDM Frame
category: '[HQAM]/OFDM'
flags: [show_id, python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: base_code
    label: Base Code
    dtype: string
    default: 5,7
-   id: refinement_code
    label: Refinement Code
    dtype: string
    default: 5,7
-   id: carriers
    label: Subcarriers
    dtype: int
    default: '128'
-   id: symbols
    label: Data Symbols
    dtype: int
    default: '40'
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
-   id: ssd
    label: SSD
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If rotated, 'On', 'Off']

value: '${ gr_hqam.ofdm.Frame(constellation, {''base'': base_code, ''refinement'': refinement_code}, carriers, symbols, tx, {''None'': None, ''True'': True, ''False'': False}[str(ssd)]) }'

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: |-
        self.${id} = ${id} = gr_hqam.ofdm.Frame(
            ${constellation}, {'base': ${base_code}, 'refinement': ${refinement_code}},
            ${carriers}, ${symbols}, ${tx}, ${ssd})

documentation: >-
    The layout that the OFDM Frame Mapper and the Iterative OFDM Receiver share: one pilot symbol
    for each transmit antenna, and then the data symbols. Each layer is one interleaved codeword.


    Parameters

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.

    - Base Code, Refinement Code: 5,7 or 133,171 (convolutional, in octal), rsc:23,33 (recursive,
    feedback first) or turbo. Add @2/3, @3/4, @5/6 or @7/8 for a higher rate, or @1/3 for the whole
    turbo code.

    - Subcarriers, Data Symbols: the size of a frame in frequency and in time.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - SSD: signal space diversity sends each Q half the subcarriers away from its I, so that they
    fade apart.


    Example: hqam grc coded_ofdm

file_format: 1
