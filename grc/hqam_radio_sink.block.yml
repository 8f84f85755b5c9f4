id: hqam_radio_sink
label: Radio or File Sink
category: '[HQAM]/On the Air'
flags: [python, throttle]

parameters:
-   id: device
    label: Device or File
    dtype: string
    default: air.cf32
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 1e6
-   id: freq
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: None
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
-   id: seconds
    label: File Length (s)
    dtype: real
    default: '5'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ gr_hqam.companion.check_block("gr_hqam.companion.radios.tuning_for(device, sample_rate, freq, gain)") }

templates:
    imports: |-
        import gr_hqam
        from gr_hqam.companion.radios import radio_sink
    make: radio_sink(${device}, ${sample_rate}, ${freq}, ${gain}, ${antennas}, ${seconds})

documentation: >-
    Sends a steady stream of samples to a USRP, a SoapySDR device or a file. One setting chooses
    which.


    Ports

    - in: the samples for each antenna.


    Parameters

    - Device or File: uhd:ARGS, soapy:ARGS, or a file to replace. A file gets complex float32
    samples, with the antennas taking turns.

    - Sample Rate (Hz), Frequency (Hz), Gain (dB): the radio's settings. A radio needs a frequency;
    choose one that you may use. A gain of None leaves the device's own.

    - Antennas: the number of inputs.

    - File Length (s): how much goes into a file, after which the block ends. A radio goes on.


    Example: hqam grc air_transmit

file_format: 1
