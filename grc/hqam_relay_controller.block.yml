id: hqam_relay_controller
label: Relay Controller
category: '[HQAM]/Relay'
flags: [python]

parameters:
-   id: network
    label: Network
    dtype: raw
    default: network
    hide: part
-   id: snr_db
    label: (Es + Er) / N0 (dB)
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
-   label: u1
    domain: stream
    dtype: byte
-   label: u2
    domain: stream
    dtype: byte
-   label: gains
    domain: stream
    dtype: float
    vlen: '5'
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: labels
    domain: stream
    dtype: byte
-   label: level
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.relay_controller(${network}, ${snr_db})
    callbacks:
    - set_snr_db(${snr_db})

documentation: >-
    The station of a relay network. For each fading block it adds the checksums (CRCs) and the code,
    and chooses alpha and the power. A tag on the block's first symbol switches the mapper, and
    every block downstream, to that alpha.


    Ports

    - u1, u2: each user's bits, one to a byte.

    - gains: five power gains for each fading block, as from Relay Channel Reports.

    - labels: for a Label Mapper with 16-QAM.

    - level: multiply the mapper's symbols by this.

    - command: a message such as {'snr_db': 12} changes the SNR.


    Parameters

    - Network: the ID of the HQAM Relay Network.

    - (Es + Er) / N0 (dB): the energy per symbol that the station and the relay have together, over
    the noise.


    Example: hqam grc relay

file_format: 1
