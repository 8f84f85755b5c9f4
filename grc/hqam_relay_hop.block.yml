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

documentation: |-
    One link of the network: path loss, Rayleigh fading that holds for a block, unit noise, and
    an equaliser. Give all five the same seed; each draws its own fading from it.

file_format: 1
