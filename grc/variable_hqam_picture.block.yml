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

documentation: >-
    Codes a picture into one frame of an HQAM Multiplex, with a quality layer in each class. The
    best protected class holds a coarse picture, and each further one sharpens it. Send ID.frame
    from a Vector Source to a Multiplex Mapper, and give the ID to a QT GUI Picture Display.


    Parameters

    - Picture File: empty means a sample photograph. A picture is shrunk to 400 pixels a side.

    - Multiplex: the ID of an HQAM Multiplex whose classes all have one size.


    Example: hqam grc picture

file_format: 1
