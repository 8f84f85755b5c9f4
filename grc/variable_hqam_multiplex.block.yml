id: variable_hqam_multiplex
label: HQAM Multiplex
category: '[HQAM]/Many Levels'
flags: [show_id, python]

parameters:
-   id: design
    label: Design File
    dtype: file_open
    default: ''
    hide: ${ 'none' if design else 'part' }
-   id: gaps
    label: Gaps
    dtype: raw
    default: '[[8, 5, 3.5, 2.5], [1.8, 1.4, 1.1, 0.9]]'
    hide: ${ 'all' if design else 'none' }
-   id: scheme
    label: Scheme
    dtype: enum
    default: symmetric
    options: [symmetric, permuted, asymmetric, permuted-asymmetric]
    option_labels: [Symmetric, Permuted, Asymmetric, Permuted asymmetric]
    hide: ${ 'all' if design else 'none' }
-   id: class_bytes
    label: Bytes per Class
    dtype: int
    default: '64'
    hide: ${ 'all' if design else 'none' }
-   id: level_bits
    label: Bits per Row
    dtype: raw
    default: None
    hide: ${ 'all' if design else 'part' if level_bits is None else 'none' }

value: ${ gr_hqam.Multiplex.load(design) if design else gr_hqam.Multiplex(gaps, str(scheme), level_bits, class_bytes) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: |-
        % if design():
        self.${id} = ${id} = gr_hqam.Multiplex.load(${design})
        % else:
        self.${id} = ${id} = gr_hqam.Multiplex(${gaps}, '${scheme}', ${level_bits}, ${class_bytes})
        % endif

documentation: >-
    Gives many classes of data each its own protection, by taking turns among constellations. Each
    gap between a constellation's levels protects one class.


    Parameters

    - Design File: a file that "hqam design multilevel" or "hqam picture" saved, to use instead of
    Gaps.

    - Gaps: a row for each bit level and a column for each constellation. They should fall from the
    first to the last.

    - Scheme: Symmetric gives each constellation its own column. Permuted reverses the later rows,
    which needs the least power. Asymmetric gives I and Q opposite columns, which lowers the peaks.

    - Bytes per Class: the length of a class in a frame, for each bit of its row.

    - Bits per Row: how many bits of an axis share each row's gap. None means one each. With two
    rows, (1, 2) is 4/64-QAM and (2, 1) is 16/64-QAM.


    Example: hqam grc multilevel

file_format: 1
