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

documentation: >-
    Stands in for the users' reports of their channels, in a simulation. It tells the Relay
    Controller what the Relay Hop blocks are going to do.


    Ports

    - gains: the five links' power gains, for each fading block.


    Parameters

    - Network: the ID of the HQAM Relay Network.

    - Seed: that of the hops.


    Example: hqam grc relay

file_format: 1
