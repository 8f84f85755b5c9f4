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
    options: [leave-one-out, vbem, vbem-improved, pilot-aware, pilot, perfect, named]
    option_labels: [Leave-one-out, VB-EM, Improved VB-EM, Pilot-aware, Pilot only, Perfect knowledge, Named by a variable]
-   id: kind
    label: Receiver Name
    dtype: string
    default: leave-one-out
    hide: ${ 'none' if receiver == 'named' else 'all' }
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
    hide: ${ 'part' if receiver.startswith(('vbem', 'named')) else 'all' }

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
            ${frame}, ${rx}, ${kind if receiver == 'named' else repr(str(receiver))}, ${iterations}, ${taps}, '${method}', '${schedule}')

documentation: >-
    Decodes an OFDM Frame Mapper's frames, and improves its estimate of the channel from what it has
    decoded. It need not be told the noise level or the gain. The channel should stay the same
    within a frame.


    Ports

    - cells: each antenna's subcarrier values, after the FFT.

    - true h: the real channel, for "Perfect knowledge" only.

    - layer: each layer's bits, one to a byte; the base comes first.

    - h, n0: each frame's estimates of the channel and of the noise power.


    Parameters

    - Frame: the ID of the HQAM OFDM Frame.

    - Receive Antennas: 1 to 16.

    - Receiver: Leave-one-out learns the channel from the decoded data, and comes close to perfect
    knowledge. The two VB-EM (variational Bayes) receivers do so in the published way. Pilot only
    trusts the pilots' estimate, and Pilot-aware allows for its error.

    - Receiver Name: a variable that chooses the receiver, such as a QT GUI Chooser.

    - Iterations: the passes of demapping and decoding.

    - Delay Prior (taps): above 0, it says that all echoes come within that many samples. The
    subcarriers must then fill the FFT, in order.

    - Method: Max-log is a faster approximation in the demapper and the decoder.

    - Schedule: whether VB-EM uses a pass's decoding in the next pass, as published, or at once.


    Example: hqam grc coded_ofdm

file_format: 1
