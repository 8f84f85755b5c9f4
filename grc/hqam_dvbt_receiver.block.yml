id: hqam_dvbt_receiver
label: DVB-T Receiver
category: '[HQAM]/DVB-T'
flags: [python]

parameters:
-   id: drop_bad
    label: Bad Packets
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Mark, Leave out]
-   id: drop_nulls
    label: Null Packets
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Keep, Leave out]
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: real
    default: 8e6
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    optional: true
-   id: statistics
    domain: message
    optional: true
-   id: symbols
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.dvbt_receiver(${drop_bad}, ${drop_nulls}, ${bandwidth})

documentation: >-
    Receives a DVB-T television signal, with or without hierarchy. It finds the mode by itself,
    follows a change, and finds its way back after a dropout.


    Ports

    - in: samples at 8/7 of the channel's width, which is 64e6/7 a second for 8 MHz.

    - base: the bytes of the only or the high-priority MPEG transport stream.

    - refinement: those of the low-priority stream. It is silent without a hierarchy.

    - statistics: a dictionary for each frame, with mode, mer_db, snr_db, frequency_offset_hz,
    clock_offset_ppm, frames, interruptions, base_good, base_bad, base_ber_before_rs, and the same
    three for the refinement. A Function Probe can read them with statistic(name) and mode_text().

    - symbols: for a QT GUI Constellation Sink of type Complex Message.


    Parameters

    - Bad Packets: one that cannot be corrected has its transport error bit set, or is left out.

    - Null Packets: they are padding, and keep the stream at its constant bit rate.

    - Bandwidth (Hz): the channel's width, 5e6 to 8e6. It turns the frequency offset into Hz.


    Example: hqam grc dvbt_loopback

file_format: 1
