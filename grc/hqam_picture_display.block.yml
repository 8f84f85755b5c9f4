id: hqam_picture_display
label: QT GUI Picture Display
category: '[HQAM]/Many Levels'
flags: [python]

parameters:
-   id: picture
    label: Picture
    dtype: raw
    default: picture
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ''
    hide: part

inputs:
-   label: data
    domain: stream
    dtype: byte

asserts:
- ${ gr_hqam.companion.require(hasattr(picture, 'intact_part'), "Picture must be the ID of an HQAM Layered Picture.") }

templates:
    imports: |-
        import gr_hqam
        from gr_hqam.companion.picture_display import picture_display
    make: |-
        picture_display(${picture})
        ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
