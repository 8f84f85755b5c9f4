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

documentation: |-
    Many protection levels, by taking turns among constellations. Gaps has a row for each bit
    level and a column for each constellation; each gap protects one class, and they should fall
    from the first to the last.

    Bits per Row says how many bits of an axis share each row's gap. None means one each. With two
    rows, (1, 2) is 4/64-QAM and (2, 1) is 16/64-QAM. A class is that many times Bytes per Class.

    Or name a Design File that "hqam design multilevel" or "hqam picture" saved.

file_format: 1
