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

documentation: >-
    Shows a received picture, built from its quality layers up to the first that fails its checksum
    (CRC). The caption gives the number of intact layers and the peak signal-to-noise ratio (PSNR).


    Ports

    - data: the bytes from a Multiplex Demapper.


    Parameters

    - Picture: the ID of the HQAM Layered Picture that is sent.


    Example: hqam grc picture

file_format: 1
