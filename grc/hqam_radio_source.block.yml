id: hqam_radio_source
label: Radio or File Source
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
-   id: stand_in
    label: Stand-In Link
    dtype: raw
    default: None
    hide: part

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ gr_hqam.companion.check_block("gr_hqam.companion.radios.tuning_for(device, sample_rate, freq, gain)") }

templates:
    imports: |-
        import gr_hqam
        from gr_hqam.companion.radios import radio_source
    make: radio_source(${device}, ${sample_rate}, ${freq}, ${gain}, ${antennas}, ${stand_in})

documentation: >-
    Takes samples from a USRP or a SoapySDR device, or from a file at the same pace. One setting
    chooses which.


    Ports

    - out: the samples of each antenna.


    Parameters

    - Device or File: uhd:ARGS, soapy:ARGS, or a file as the Radio or File Sink writes it.

    - Sample Rate (Hz), Frequency (Hz), Gain (dB): the radio's settings. A radio needs a frequency;
    choose one that you may use. A gain of None leaves the device's own.

    - Antennas: the number of outputs.

    - Stand-In Link: with the ID of an HQAM Link, a missing file gives a warning and a simulated
    test pattern at 14 dB. With None it is an error.


    Example: hqam grc air_receive

file_format: 1
