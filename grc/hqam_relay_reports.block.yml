id: hqam_relay_reports
label: Relay Channel Reports
category: '[HQAM]/Relay'
flags: [python]

parameters:
-   id: network
    label: Network
    dtype: raw
    default: network
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: none

outputs:
-   label: gains
    domain: stream
    dtype: float
    vlen: '5'

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.relay_reports(${network}, ${seed})

documentation: |-
    For simulations: puts out, block by block, the five power gains that the Relay Hop blocks
    with the same seed will apply.

file_format: 1
