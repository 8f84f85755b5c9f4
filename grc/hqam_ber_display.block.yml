id: hqam_ber_display
label: QT GUI BER Display
category: '[HQAM]/Measurement'
flags: [python]

parameters:
-   id: reference
    label: Reference
    dtype: raw
    default: ''
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '20'
-   id: watched
    label: Also Restart On
    dtype: raw
    default: ''
    hide: ${ 'part' if watched is None else 'none' }
-   id: snr_range
    label: SNR Axis (dB)
    dtype: real_vector
    default: (0, 40)
    hide: part
-   id: decades
    label: Decades
    dtype: int
    default: '7'
    hide: part
-   id: title
    label: Title
    dtype: string
    default: Bit error rate
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ''
    hide: part

inputs:
-   id: counts
    domain: message
-   id: command
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.require(1 <= decades <= 20, "Decades must be 1 to 20.") }
- ${ gr_hqam.companion.check_block("gr_hqam.companion.scoreboard.Scoreboard(reference, snr_db, snr_range)") }

templates:
    imports: |-
        import gr_hqam
        from gr_hqam.companion.ber_display import ber_display
    make: |-
        ber_display(${reference if reference() else None}, ${snr_db}, ${snr_range}, ${title}, ${decades})
        ${gui_hint() % ('self.%s.widget' % id)}
    callbacks:
    - set_reference(${reference if reference() else None}, ${snr_db})
    - restart(${watched})

documentation: |-
    todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo todo 

file_format: 1
