id: variable_hqam_picture
label: HQAM Layered Picture
category: '[HQAM]/Many Levels'
flags: [show_id, python]

parameters:
-   id: path
    label: Picture File
    dtype: file_open
    default: ''
-   id: multiplex
    label: Multiplex
    dtype: raw
    default: multiplex

value: ${ gr_hqam.companion.layered_picture(path, multiplex) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: self.${id} = ${id} = gr_hqam.companion.layered_picture(${path}, ${multiplex})

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
