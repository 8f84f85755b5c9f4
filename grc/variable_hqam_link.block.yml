id: variable_hqam_link
label: HQAM Link
category: '[HQAM]'
flags: [show_id, python]

parameters:
-   id: order
    label: Points
    dtype: int
    default: '16'
    options: ['4', '16', '32', '64', '256', '1024']
    hide: ${ 'all' if own else 'none' }
-   id: alpha
    label: Alpha
    dtype: real
    default: '2'
    hide: ${ 'all' if own else 'none' }
-   id: angle
    label: Angle (degrees)
    dtype: real
    default: '21.8'
    hide: ${ 'all' if own else 'none' }
-   id: base_bits
    label: Base Bits
    dtype: int
    default: '2'
    hide: ${ 'all' if own else 'part' }
-   id: own
    label: Own Constellation
    dtype: raw
    default: ''
    hide: ${ 'none' if own else 'part' }
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: phases
    label: N-ary Phases
    dtype: int
    default: '1'
    options: ['1', '2', '4', '8', '16']
    option_labels: ['Off', '2', '4', '8', '16']
    hide: ${ 'part' if phases == 1 else 'none' }
-   id: interleaver
    label: SSD Interleaver
    dtype: enum
    default: swap
    options: [swap, cyclic, none]
    option_labels: [Swap, DVB-T2 cyclic delay, 'Off']
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if interleaver == 'none' else 'none' if depth else 'part' }
-   id: losses
    label: Lossy Wiring
    dtype: enum
    default: error
    options: [error, warning]
    option_labels: [Is an error, Gets a warning]
    hide: part
-   id: fading
    label: Fading
    dtype: enum
    default: nakagami
    options: [nakagami, none, rician, cascaded]
    option_labels: [Nakagami-m, No fading, Rician, Cascaded Nakagami]
    category: Channel
-   id: m
    label: m (1 is Rayleigh)
    dtype: real
    default: '1'
    hide: ${ 'all' if fading in ('none', 'rician') else 'part' if m == 1 else 'none' }
    category: Channel
-   id: k_factor
    label: K Factor (linear)
    dtype: real
    default: '4'
    hide: ${ 'none' if fading == 'rician' else 'all' }
    category: Channel
-   id: block_length
    label: Fade Length (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if fading == 'none' else 'none' if block_length else 'part' }
    category: Channel
-   id: doppler
    label: Doppler / Symbol Rate
    dtype: real
    default: '0'
    hide: ${ 'all' if fading in ('none', 'cascaded') else 'none' if doppler else 'part' }
    category: Channel

value: ${ gr_hqam.companion.make_link(own or (order, alpha, angle, base_bits), (tx, rx, phases), (str(interleaver), depth), (str(fading), m, k_factor, block_length, doppler)) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: |-
        self.${id} = ${id} = gr_hqam.companion.make_link(
            ${own if own() else '(%s, %s, %s, %s)' % (order, alpha, angle, base_bits)},
            (${tx}, ${rx}, ${phases}), ('${interleaver}', ${depth}),
            ('${fading}', ${m}, ${k_factor}, ${block_length}, ${doppler}))
    callbacks:
    - |-
        self.set_${id}(gr_hqam.companion.make_link(
            ${own if own() else '(%s, %s, %s, %s)' % (order, alpha, angle, base_bits)},
            (${tx}, ${rx}, ${phases}), ('${interleaver}', ${depth}),
            ('${fading}', ${m}, ${k_factor}, ${block_length}, ${doppler})))

documentation: >-
    Describes a whole link once: the constellation, the antennas, the interleaver and the fading.
    Put its ID in the Link field of each block, and the two ends cannot differ. As a QT GUI BER
    Display's Reference, it gives the theory.


    Alpha and Angle may follow sliders. The other settings cannot change while the flowgraph runs.


    Parameters

    - Points: the size of the QAM constellation, from 4 to 1024.

    - Alpha: the distance between quadrants divided by the distance between points inside one. 1 is
    ordinary QAM; more protects the base layer at the refinement's cost.

    - Angle (degrees): rotates the points counter-clockwise, so that an SSD (signal space diversity)
    interleaver can help in fading. gr_hqam.published_angle(16, alpha) is the published choice.

    - Base Bits: how many of each symbol's bits are the base layer. The rest are the refinement.

    - Own Constellation: the ID of an HQAM Constellation, to use instead of the four fields above.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - Receive Antennas: 1 to 16.

    - N-ary Phases: adds a third layer in the second antenna's phase, for the N-ary Alamouti blocks.

    - SSD Interleaver: signal space diversity sends I and Q at different times, so that they fade
    apart. It needs an angle.

    - Depth (symbols): how far apart they go. 0 picks the least depth at which they fade
    independently, or a block of 64 for the DVB-T2 delay.

    - Lossy Wiring: whether GRC refuses a wiring that works but raises the error rate, such as an
    open w.

    - Fading: Nakagami-m has no direct path, and Rician has one. Cascaded is a product of Nakagami
    gains.

    - m (1 is Rayleigh): 0.5 or more. A larger m is milder fading.

    - K Factor (linear): the direct path's power divided by the scattered power.

    - Fade Length (symbols): how long a gain is held. 0 means one symbol, or one Alamouti pair.

    - Doppler / Symbol Rate: 0 makes the fades independent. More gives Rayleigh or Rician fading
    that moves, with Clarke's spectrum.


    Example: hqam grc 3_alamouti

file_format: 1
