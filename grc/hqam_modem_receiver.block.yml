id: hqam_modem_receiver
label: Modem Receiver
category: '[HQAM]/Modem'
flags: [python]

parameters:
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 1e6
-   id: iterations
    label: Iterations
    dtype: int
    default: '3'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ rx }

outputs:
-   id: base
    domain: message
    optional: true
-   id: refinement
    domain: message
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
    make: gr_hqam.modem.modem_receiver(${rx}, ${sample_rate}, ${iterations})

documentation: >-
    Finds the Modem Transmitter's frames, and puts out each layer's intact packets. The header tells
    it the constellation, the codes and the antenna mode. After a radio's overflow (an rx_time tag)
    it starts afresh.


    Ports

    - in: the samples of each antenna.

    - base, refinement: each layer's packets, as PDUs (GNU Radio's messages of bytes).

    - statistics: a dictionary for each frame, with frames, snr_db, frequency_offset_hz,
    clock_offset_ppm, clipped, iq_swapped, overflows, base_good, base_lost, refinement_good and
    refinement_lost. A Function Probe can read these with statistic(name).

    - symbols: for a QT GUI Constellation Sink of type Complex Message.


    Parameters

    - Receive Antennas: 1 to 16.

    - Sample Rate (Hz): turns the measured frequency offset into Hz.

    - Iterations: unless it is 0, a damaged refinement packet of a rotated constellation is tried once more, with the base packet's bits known.


    Example: hqam grc file_loopback

file_format: 1
