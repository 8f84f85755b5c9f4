id: hqam_ofdm_receiver
label: Iterative OFDM Receiver
category: '[HQAM]/OFDM'
flags: [python]

parameters:
-   id: frame
    label: Frame
    dtype: raw
    default: frame
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: receiver
    label: Receiver
    dtype: enum
    default: leave-one-out
    options: [leave-one-out, vbem, vbem-improved, pilot-aware, pilot, perfect]
    option_labels: [Leave-one-out, VB-EM, Improved VB-EM, Pilot-aware, Pilot only, Perfect knowledge]
-   id: iterations
    label: Iterations
    dtype: int
    default: '3'
-   id: taps
    label: Delay Prior (taps)
    dtype: int
    default: '0'
-   id: method
    label: Method
    dtype: enum
    default: exact
    options: [exact, maxlog]
    option_labels: [Exact, Max-log]
    hide: part
-   id: schedule
    label: Schedule
    dtype: enum
    default: listed
    options: [listed, fresh]
    option_labels: [As published, Fresh]
    hide: ${ 'part' if receiver.startswith('vbem') else 'all' }

inputs:
-   label: cells
    domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: true h
    domain: stream
    dtype: complex
    hide: ${ receiver != 'perfect' }

outputs:
-   label: layer
    domain: stream
    dtype: byte
    multiplicity: ${ len(getattr(frame, 'codes', 'br')) }
-   label: h
    domain: stream
    dtype: complex
    optional: true
-   label: n0
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        gr_hqam.blocks.ofdm_receiver(
            ${frame}, ${rx}, '${receiver}', ${iterations}, ${taps}, '${method}', '${schedule}')

documentation: |-
    Takes each antenna's cells after the FFT, and gives each layer's bits (base first), the
    channel estimate, and one noise estimate a frame. It need not be told the noise level or the
    gain. The channel should stay the same within a frame.

    Leave-one-out learns the channel from the decoded data, and comes close to perfect
    knowledge. The two VB-EM receivers are the published ones. Delay Prior above 0 tells it that
    all echoes come within that many samples; the subcarriers must then fill the FFT, in order.

file_format: 1
