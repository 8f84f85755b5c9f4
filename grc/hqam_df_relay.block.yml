id: hqam_df_relay
label: Decode-and-Forward Relay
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
    make: gr_hqam.blocks.df_relay(${network})

documentation: >-
    Decodes each fading block and checks both users' checksums (CRCs). If they pass, it sends the
    block again with its own alpha and power. If not, it sends zeros and tags them, so that the
    users do without. In user cooperation this is the second user's work.


    Ports

    - z, w: the equalised symbols and their weights, from the Relay Hop that reaches the relay.

    - x: what the relay sends.


    Parameters

    - Network: the ID of the HQAM Relay Network.


    Example: hqam grc user_cooperation

file_format: 1
