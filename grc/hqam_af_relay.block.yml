id: hqam_af_relay
label: Amplify-and-Forward Relay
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
    make: gr_hqam.blocks.af_relay(${network})

documentation: >-
    Sends on what it received, noise and all, scaled to the energy that the Relay Controller gave
    the relay for that fading block. The block Relay does the same, and can also follow the other
    schemes.


    Ports

    - z, w: the equalised symbols and their weights, from the Relay Hop "Station to relay".

    - x: what the relay sends.


    Parameters

    - Network: the ID of the HQAM Relay Network.


    Example: hqam grc af_relay

file_format: 1
