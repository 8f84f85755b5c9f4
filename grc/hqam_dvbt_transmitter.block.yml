id: hqam_dvbt_transmitter
label: DVB-T Transmitter
category: '[HQAM]/DVB-T'
flags: [python]

parameters:
-   id: fft
    label: FFT Size
    dtype: enum
    default: 8k
    options: [2k, 8k]
    option_labels: [2K, 8K]
-   id: order
    label: Points
    dtype: int
    default: '64'
    options: ['4', '16', '64']
    option_labels: [QPSK, 16-QAM, 64-QAM]
-   id: alpha
    label: Hierarchy
    dtype: enum
    default: None
    options: [None, '1', '2', '4']
    option_labels: [None, Alpha 1, Alpha 2, Alpha 4]
-   id: code_rate
    label: Code Rate
    dtype: enum
    default: 2/3
    options: [1/2, 2/3, 3/4, 5/6, 7/8]
-   id: refinement_code_rate
    label: Refinement Code Rate
    dtype: enum
    default: 2/3
    options: [1/2, 2/3, 3/4, 5/6, 7/8]
    hide: ${ 'all' if str(alpha) == 'None' else 'none' }
-   id: guard
    label: Guard Interval
    dtype: enum
    default: 1/8
    options: [1/32, 1/16, 1/8, 1/4]
-   id: level
    label: RMS Level
    dtype: real
    default: '0.2'
    hide: part
-   id: cell_id
    label: Cell ID
    dtype: raw
    default: None
    hide: part
-   id: mask_filter
    label: Mask Filter
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: live
    label: Late Packets
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Wait, Fill with nulls]
    hide: part
-   id: paced_bandwidth
    label: Pace for
    dtype: raw
    default: None
    options: [None, 5e6, 6e6, 7e6, 8e6]
    option_labels: [No pacing, 5 MHz, 6 MHz, 7 MHz, 8 MHz]
    hide: part

inputs:
-   label: base
    domain: stream
    dtype: byte
-   label: refinement
    domain: stream
    dtype: byte
    hide: ${ str(alpha) == 'None' }

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: |-
        import gr_hqam
        from gr_hqam.waveforms import dvbt
    make: |-
        gr_hqam.blocks.dvbt_transmitter(
            dvbt.Mode(
                '${fft}', ${order}, ${alpha}, '${code_rate}',
                ${ None if str(alpha) == 'None' else repr(str(refinement_code_rate)) }, '${guard}'),
            ${level}, ${cell_id}, ${mask_filter}, ${live}, ${paced_bandwidth})

documentation: >-
    Turns an MPEG transport stream, or two of unequal protection, into a DVB-T television signal
    (ETSI EN 300 744). Null packets pad the start, the end and the shorter stream.


    Ports

    - base: the bytes of the only or the high-priority stream, in packets of 188, 192 or 204.

    - refinement: those of the low-priority stream, if there is a hierarchy.

    - out: samples at 8/7 of the channel's width, which is 64e6/7 a second for 8 MHz.


    Parameters

    - FFT Size: 2K suits a moving receiver, and 8K long echoes.

    - Points: the constellation. A hierarchy needs 16 or 64.

    - Hierarchy: a larger alpha protects the base more, at the refinement's cost.

    - Code Rate, Refinement Code Rate: a lower rate carries less, and stands more noise.

    - Guard Interval: as a share of the rest of a symbol. It must cover the echoes.

    - RMS Level: at 0.2, I and Q stay within a radio's full scale.

    - Cell ID: the transmitter's number, 0 to 65535, or None.

    - Mask Filter: brings the spectrum under the standard's mask for critical cases.

    - Late Packets: wait for a file. Fill with nulls for a live encoder, and let a radio or a
    throttle set the pace.

    - Pace for: with the channel's width, each packet keeps the time that its stream's clock gives
    it, as a television needs. Without it, packets go as fast as the channel takes them.


    Example: hqam grc dvbt_transmit

file_format: 1
