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

documentation: >-
    Joins what one user heard from the station and from the relay, which may differ in alpha and
    power. It allows for the noise that an amplifying relay passes on.


    Ports

    - z, w: the equalised symbols and their weights, from the Relay Hop between the station and this
    user.

    - relay z, relay w: the same from the relay. Leave them open for a user who hears only the
    station.

    - llr: a log-likelihood ratio for each bit, for a Relay User Decoder.


    Parameters

    - Network: the ID of the HQAM Relay Network.


    Example: hqam grc relay

file_format: 1
