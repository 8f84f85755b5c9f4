id: hqam_relay_decoder
label: Relay User Decoder
category: '[HQAM]/Relay'
flags: [python]

parameters:
-   id: network
    label: Network
    dtype: raw
    default: network
    hide: part
-   id: user
    label: User
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: [u1 (base), u2 (refinement)]

inputs:
-   label: llr
    domain: stream
    dtype: float

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.relay_decoder(${network}, ${user})

documentation: >-
    Decodes one user's share of each fading block in a relay network.


    Ports

    - llr: the log-likelihood ratios from a Two-Slot Combiner.

    - bits: the user's bits, one to a byte, without the checksum.


    Parameters

    - Network: the ID of the HQAM Relay Network.

    - User: u1 is the farther user, who gets the base layer. u2 gets the refinement.


    Example: hqam grc relay

file_format: 1
