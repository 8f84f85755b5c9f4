id: hqam_relay_hop
label: Relay Hop
category: '[HQAM]/Relay'
flags: [python]

parameters:
-   id: network
    label: Network
    dtype: raw
    default: network
    hide: part
-   id: link
    label: Link
    dtype: enum
    default: su1
    options: [su1, su2, sr, ru1, ru2]
    option_labels: [Station to u1, Station to u2, Station to relay, Relay to u1, Relay to u2]
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: none

inputs:
-   label: x
    domain: stream
    dtype: complex

outputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.relay_hop(${network}, '${link}', ${seed})

documentation: >-
    Simulates one link of a relay network: path loss, Rayleigh fading that holds for a block, noise
    of power 1, and an equaliser. A link that the network's scheme does not use carries zeros.


    Ports

    - x: what the station or the relay sends.

    - z, w: the equalised symbols, and their weights, which equal the link's power gain.


    Parameters

    - Network: the ID of the HQAM Relay Network.

    - Link: which of the five links this is.

    - Seed: give all hops and the Relay Channel Reports the same. Each hop draws its own fading from
    it.


    Example: hqam grc relay

file_format: 1
