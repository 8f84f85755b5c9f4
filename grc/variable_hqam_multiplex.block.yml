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

value: ${ gr_hqam.Multiplex.load(design) if design else gr_hqam.Multiplex(gaps, str(scheme), None, class_bytes) }

templates:
    imports: import gr_hqam
    var_make: |-
        % if design():
        self.${id} = ${id} = gr_hqam.Multiplex.load(${design})
        % else:
        self.${id} = ${id} = gr_hqam.Multiplex(${gaps}, '${scheme}', None, ${class_bytes})
        % endif

documentation: |-
    Many protection levels, by taking turns among constellations. Gaps has a row for each bit
    level and a column for each constellation; each gap protects one class, and they should fall
    from the first to the last.

    Or name a Design File that "hqam design multilevel" or "hqam picture" saved.

file_format: 1
