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

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
