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

documentation: |-
    Takes each user's bits, one to a byte, and five power gains for each block. It adds the CRCs
    and the code, and chooses the spacing and the power.

    Send the labels to a Label Mapper for 16-QAM, and multiply its symbols by the level. A tag
    on each block's first symbol switches the mapper, and every block downstream, to that
    block's spacing.

file_format: 1
