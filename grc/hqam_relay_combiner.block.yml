id: hqam_relay_combiner
label: Two-Slot Combiner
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
-   label: relay z
    domain: stream
    dtype: complex
    optional: true
-   label: relay w
    domain: stream
    dtype: complex
    optional: true

outputs:
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.relay_combiner(${network})

documentation: |-
    Joint LLRs from the station's slot and the relay's, which may differ in spacing and power.
    It allows for the noise that an amplifying relay passes on. Leave the relay's ports open for
    a user who hears only the station.

file_format: 1
