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

documentation: |-
    Sends on what it received, noise and all, scaled to the energy that the controller gave the
    relay for that block.

file_format: 1
