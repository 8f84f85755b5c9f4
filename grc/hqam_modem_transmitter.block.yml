id: hqam_modem_transmitter
label: Modem Transmitter
category: '[HQAM]/Modem'
flags: [python]

parameters:
-   id: order
    label: Points
    dtype: int
    default: '16'
    options: ['4', '16', '32', '64', '256', '1024']
-   id: alpha
    label: Alpha
    dtype: real
    default: '2'
-   id: angle
    label: Angle (degrees)
    dtype: real
    default: '0'
-   id: base_bits
    label: Base Bits
    dtype: int
    default: '2'
    hide: part
-   id: base_code
    label: Base Code
    dtype: enum
    default: 133,171
    options: ['133,171', '133,171@2/3', '133,171@3/4', '133,171@5/6', '133,171@7/8', '5,7', '5,7@2/3', '5,7@3/4', '5,7@5/6', '5,7@7/8', turbo, turbo@1/3]
    option_labels: ['133,171', '133,171@2/3', '133,171@3/4', '133,171@5/6', '133,171@7/8', '5,7', '5,7@2/3', '5,7@3/4', '5,7@5/6', '5,7@7/8', turbo, turbo@1/3]
-   id: refinement_code
    label: Refinement Code
    dtype: enum
    default: 133,171
    options: ['133,171', '133,171@2/3', '133,171@3/4', '133,171@5/6', '133,171@7/8', '5,7', '5,7@2/3', '5,7@3/4', '5,7@5/6', '5,7@7/8', turbo, turbo@1/3]
    option_labels: ['133,171', '133,171@2/3', '133,171@3/4', '133,171@5/6', '133,171@7/8', '5,7', '5,7@2/3', '5,7@3/4', '5,7@5/6', '5,7@7/8', turbo, turbo@1/3]
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
-   id: symbols
    label: Data Symbols
    dtype: int
    default: '56'
    hide: part
-   id: prefix
    label: Cyclic Prefix
    dtype: int
    default: '32'
    options: ['32', '48', '64', '80']
    hide: part
-   id: waveform
    label: Waveform
    dtype: int
    default: '2'
    options: ['2', '1']
    option_labels: ['2', 1 (for gr-hqam 0.1)]
    hide: part
-   id: level
    label: RMS Level
    dtype: real
    default: '0.2'
    hide: part
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 1e6
    hide: ${ 'none' if tx == 2 else 'all' }
-   id: usrp
    label: USRP Sink ID
    dtype: string
    default: ''
    hide: ${ 'none' if tx == 2 else 'all' }

inputs:
-   id: base
    domain: message
    optional: true
-   id: refinement
    domain: message
    optional: true

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ tx }

asserts:
- ${ gr_hqam.companion.require(usrp == '' or usrp.isidentifier(), "USRP Sink ID must be the ID of a block, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        gr_hqam.modem.modem_transmitter(
            gr_hqam.modem.Mode(
                ${order}, ${alpha}, ${angle}, ${base_bits},
                '${base_code}', '${refinement_code}', ${tx}, ${symbols}, ${prefix}, ${waveform}),
            ${level}, ${sample_rate},
        % if usrp():
            lambda: getattr(self, ${usrp}).get_time_now().get_real_secs(),
        % endif
        )

documentation: >-
    Sends the packets of two layers as coded OFDM bursts. A near receiver gets both layers, and a
    far one still gets the base.


    Ports

    - base, refinement: PDUs (GNU Radio's messages of bytes). One that is longer than a packet is
    split, and arrives whole or not at all.

    - out: the samples for each antenna, with peaks below 1. Each burst has a "packet_len" tag: put
    that name in the USRP Sink's TSB Tag Name.


    Parameters

    - Points: the size of the QAM constellation, from 4 to 1024.

    - Alpha: the distance between quadrants divided by the distance between points inside one. 1 is
    ordinary QAM; more protects the base layer at the refinement's cost.

    - Angle (degrees): rotates the points, and turns signal space diversity (SSD) on: I and Q then
    go on different carriers.

    - Base Bits: how many of each symbol's bits are the base layer. The rest are the refinement.

    - Base Code, Refinement Code: 5,7 or 133,171 (convolutional, in octal), rsc:23,33 (recursive,
    feedback first) or turbo. Add @2/3, @3/4, @5/6 or @7/8 for a higher rate, or @1/3 for the whole
    turbo code.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - Data Symbols: the OFDM symbols of data in a frame.

    - Cyclic Prefix: the guard before each OFDM symbol, in samples. It must outlast the channel's
    echoes, and a longer one lowers the data rate.

    - Waveform: 2, or 1 for a receiver that runs gr-hqam 0.1. Waveform 1 has only the prefix of 32.

    - RMS Level: the amplitude of the samples.

    - Sample Rate (Hz), USRP Sink ID: with two antennas, give these, so that every burst gets a
    start time and the two channels stay aligned.


    Example: hqam grc file_loopback

file_format: 1
