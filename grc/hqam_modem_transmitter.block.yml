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
                '${base_code}', '${refinement_code}', ${tx}, ${symbols}),
            ${level}, ${sample_rate},
        % if usrp():
            lambda: getattr(self, ${usrp}).get_time_now().get_real_secs(),
        % endif
        )

documentation: |-
    Sends the PDUs of two layers as OFDM bursts. A near receiver gets both, and a far one still
    gets the base. A PDU longer than a packet is split, and arrives whole or not at all. An
    angle turns SSD on.

    Each burst has a "packet_len" tag: put that name in the USRP Sink's TSB Tag Name. Peaks stay
    below 1. With two antennas, give the USRP Sink's ID, so that every burst gets a start time
    and the two channels stay aligned.

file_format: 1
