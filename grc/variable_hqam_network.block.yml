id: variable_hqam_network
label: HQAM Relay Network
category: '[HQAM]/Relay'
flags: [show_id, python]

parameters:
-   id: scheme
    label: Scheme
    dtype: enum
    default: df
    options: [df, af, user, direct]
    option_labels: [Decode and forward, Amplify and forward, User cooperation, Direct]
-   id: mode
    label: Chosen per Fade
    dtype: enum
    default: mo
    options: [mo, mpo, uniform]
    option_labels: [Spacing, Spacing and power, Nothing]
-   id: geometry
    label: Geometry
    dtype: raw
    default: '''G1'''
-   id: path_loss
    label: Path Loss Exponent
    dtype: real
    default: '3.5'
    hide: part
-   id: combiner
    label: Combiner
    dtype: enum
    default: optimal
    options: [optimal, published]
    option_labels: [Optimal, As published]
    hide: part
-   id: rule
    label: Relay Rule
    dtype: enum
    default: safe
    options: [safe, published]
    option_labels: [Safe, As published]
    hide: ${ 'part' if scheme in ('df', 'user') else 'all' }
-   id: code
    label: Code
    dtype: enum
    default: none
    options: [none, turbo]
    option_labels: [None, Turbo]
-   id: block_bits
    label: Bits per User and Block
    dtype: int
    default: '1536'
    hide: part

value: ${ gr_hqam.relay.Network(str(scheme), str(mode), geometry, path_loss, str(combiner), str(rule), str(code), block_bits) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: |-
        self.${id} = ${id} = gr_hqam.relay.Network(
            '${scheme}', '${mode}', ${geometry}, ${path_loss},
            '${combiner}', '${rule}', '${code}', ${block_bits})

documentation: >-
    A station sends 16-QAM to two users: the base layer to the farther one, u1, and the refinement
    to u2. A relay may repeat it in a second time slot. All relay blocks share this description by
    its ID.


    Parameters

    - Scheme: the relay decodes and sends again, or amplifies what it heard. In user cooperation u2
    is the relay. Direct has no second slot.

    - Chosen per Fade: what the station optimises for each fading block: the spacing of the points
    (alpha), and its share of the power.

    - Geometry: 'G1' to 'G4', or five distances: station to u1, to u2 and to the relay, and relay to
    u1 and to u2.

    - Path Loss Exponent: a link's mean gain falls with its length to this power.

    - Combiner: how a user joins the two slots. The published sum ignores the relay's noise and
    spacing.

    - Relay Rule: Safe counts the chance that the relay's checksum fails. The published rule only
    asks for less than one error a block at the relay.

    - Code: whether each user's bits have a turbo code.

    - Bits per User and Block: a multiple of 8, from 64 to 65536. The last 32 are a checksum (CRC).


    Example: hqam grc relay

file_format: 1
