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
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

inputs:
-   id: counts
    domain: message
-   id: status
    domain: message
    optional: true
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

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

documentation: >-
    Shows each layer's bit error rate (BER) on a log scale, with its 95 % interval, beside the value
    that it should have. That comes from theory if there is an exact formula, and otherwise from the
    simulator. The count starts again when a setting changes. Results at other SNRs stay as small
    dots, so moving the SNR in steps traces a curve.


    Ports

    - counts: from any number of BER counters.

    - status: from an OFDM Deframer. The expected value then follows the SNR that was measured.

    - command: takes what the link's blocks take, and starts again.


    Parameters

    - Reference: the ID of the HQAM Link, Relay Network or Multiplex that is measured, or empty. To
    compare several, give a dictionary such as {'ML': link}, and name a counter's layer "ML base".

    - SNR (dB): the channel's SNR.

    - Also Restart On: any other variables whose change starts the count again.

    - SNR Axis (dB), Decades: the ends of the horizontal axis, and the powers of ten on the vertical
    one.

    - Title: the text above the plot.


    Example: hqam grc 1_hierarchical_qam

file_format: 1
