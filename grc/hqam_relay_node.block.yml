id: hqam_relay_node
label: Relay
category: '[HQAM]/Relay'
flags: [python]

parameters:
-   id: network
    label: Network
    dtype: raw
    default: network
    hide: part

inputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex

outputs:
-   label: x
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.relay_node(${network})

documentation: >-
    The relay that the network's scheme asks for. To decode and forward, it sends a fading block
    again only if both users' checksums (CRCs) pass. To amplify and forward, it sends on what it
    received, noise and all.


    Ports

    - z, w: the equalised symbols and their weights, from the Relay Hop "Station to relay".

    - x: what the relay sends.


    Parameters

    - Network: the ID of the HQAM Relay Network.


    Example: hqam grc relay

file_format: 1
