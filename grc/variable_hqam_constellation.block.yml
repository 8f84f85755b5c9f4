id: variable_hqam_constellation
label: HQAM Constellation
category: '[HQAM]'
flags: [show_id, python]

parameters:
-   id: form
    label: Form
    dtype: enum
    default: qam
    options: [qam, dvbt, dvbt2, gaps, points]
    option_labels: [Hierarchical QAM, DVB-T, DVB-T2 rotated, Own gaps, Own points]
-   id: order
    label: Points
    dtype: int
    default: '16'
    options: ['4', '16', '32', '64', '256', '1024']
    hide: ${ 'none' if form in ['qam', 'dvbt', 'dvbt2'] else 'all' }
-   id: alpha
    label: Alpha
    dtype: real
    default: '2'
    hide: ${ 'none' if form in ['qam', 'dvbt'] else 'all' }
-   id: gaps_i
    label: I Gaps (sign first)
    dtype: real_vector
    default: '[2, 1]'
    hide: ${ 'none' if form in ['gaps'] else 'all' }
-   id: gaps_q
    label: Q Gaps (sign first)
    dtype: real_vector
    default: '[2, 1]'
    hide: ${ 'none' if form in ['gaps'] else 'all' }
-   id: points
    label: Points by Label
    dtype: complex_vector
    default: '[1+1j, 1-1j, -1+1j, -1-1j]'
    hide: ${ 'none' if form in ['points'] else 'all' }
-   id: angle
    label: Angle (degrees)
    dtype: real
    default: '0'
    hide: ${ 'none' if form in ['qam', 'gaps', 'points'] else 'all' }
-   id: base_bits
    label: Base Bits
    dtype: int
    default: '2'
    hide: ${ 'none' if form in ['qam', 'gaps', 'points'] else 'all' }

value: ${ gr_hqam.Constellation(order, alpha, angle, base_bits) if form == 'qam' else gr_hqam.Constellation.dvbt(order, alpha) if form == 'dvbt' else gr_hqam.Constellation.dvbt2(order) if form == 'dvbt2' else gr_hqam.Constellation.from_gaps(gaps_i, gaps_q, angle, base_bits) if form == 'gaps' else gr_hqam.Constellation.from_points(points, angle, base_bits) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: |-
        % if form == 'qam':
        self.${id} = ${id} = gr_hqam.Constellation(${order}, ${alpha}, ${angle}, ${base_bits})
        % elif form == 'dvbt':
        self.${id} = ${id} = gr_hqam.Constellation.dvbt(${order}, ${alpha})
        % elif form == 'dvbt2':
        self.${id} = ${id} = gr_hqam.Constellation.dvbt2(${order})
        % elif form == 'gaps':
        self.${id} = ${id} = gr_hqam.Constellation.from_gaps(${gaps_i}, ${gaps_q}, ${angle}, ${base_bits})
        % else:
        self.${id} = ${id} = gr_hqam.Constellation.from_points(${points}, ${angle}, ${base_bits})
        % endif
    callbacks:
    - |-
        % if form == 'qam':
        self.set_${id}(gr_hqam.Constellation(${order}, ${alpha}, ${angle}, ${base_bits}))
        % elif form == 'dvbt':
        self.set_${id}(gr_hqam.Constellation.dvbt(${order}, ${alpha}))
        % elif form == 'dvbt2':
        self.set_${id}(gr_hqam.Constellation.dvbt2(${order}))
        % elif form == 'gaps':
        self.set_${id}(gr_hqam.Constellation.from_gaps(${gaps_i}, ${gaps_q}, ${angle}, ${base_bits}))
        % else:
        self.set_${id}(gr_hqam.Constellation.from_points(${points}, ${angle}, ${base_bits}))
        % endif

documentation: >-
    The points and the layers that other blocks share by this variable's ID, at a mean energy of 1.
    A point's label has the bits i1 q1 i2 q2 ..., as in DVB-T. An HQAM Link holds a constellation
    too, and the antennas and the interleaver with it.


    Alpha and Angle may follow sliders. The numbers of points and of base bits cannot change while
    the flowgraph runs.


    Parameters

    - Form: hierarchical QAM, a broadcast standard's constellation, or your own.

    - Points: the size of the QAM constellation, from 4 to 1024.

    - Alpha: the distance between quadrants divided by the distance between points inside one. 1 is
    ordinary QAM; more protects the base layer at the refinement's cost.

    - I Gaps (sign first), Q Gaps (sign first): the gap that each bit of an axis decides across.

    - Points by Label: complex numbers, in the order of their labels.

    - Angle (degrees): rotates the points counter-clockwise, so that an SSD (signal space diversity)
    interleaver can help in fading. gr_hqam.published_angle(16, alpha) is the published choice.

    - Base Bits: how many of each symbol's bits are the base layer. The rest are the refinement.


    Example: hqam grc coded_ofdm

file_format: 1
