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
-   id: antenna
    label: Connector
    category: Radio
    dtype: string
    default: ''
    hide: ${ 'none' if antenna else 'part' }
-   id: bandwidth
    label: Bandwidth (Hz)
    category: Radio
    dtype: real
    default: '0'
    hide: ${ 'none' if bandwidth else 'part' }
-   id: ppm
    label: Crystal Error (ppm)
    category: Radio
    dtype: real
    default: '0'
    hide: ${ 'none' if ppm else 'part' }
-   id: lo_offset
    label: LO Offset (Hz)
    category: Radio
    dtype: real
    default: '0'
    hide: ${ 'none' if lo_offset else 'part' }
-   id: device_rate
    label: Device Rate (Hz)
    category: Radio
    dtype: real
    default: '0'
    hide: ${ 'none' if device_rate else 'part' }
-   id: clock_source
    label: Clock Source
    category: Radio
    dtype: string
    default: ''
    hide: ${ 'none' if clock_source else 'part' }
-   id: time_source
    label: Time Source
    category: Radio
    dtype: string
    default: ''
    hide: ${ 'none' if time_source else 'part' }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ gr_hqam.companion.require(device, "Device or File must be a file, uhd:ARGS or soapy:ARGS.") }
- ${ gr_hqam.companion.check_block("Tuning(sample_rate, freq or None, gain, None, bandwidth or None, ppm, lo_offset, device_rate=device_rate or None)") }

templates:
    imports: |-
        import gr_hqam
        from gr_hqam.companion.radios import radio_source
        from gr_hqam.radio.devices import Tuning
        from gr_hqam.waveforms import dvbt
    make: |-
        radio_source(
            ${device},
            Tuning(
                rate=${sample_rate}, freq=${freq} or None, gain=${gain},
                antenna=${antenna} or None, bandwidth=${bandwidth} or None,
                ppm=${ppm} or None, lo_offset=${lo_offset}, device_rate=${device_rate} or None,
                clock_source=${clock_source} or None, time_source=${time_source} or None),
            ${antennas}, ${stand_in}, ends_program=True)
    callbacks:
    - set_frequency(${freq})
    - set_gain(${gain})

documentation: >-
    Takes samples from a USRP or a SoapySDR device, or from a file at the same pace. One setting
    chooses which.


    Ports

    - out: the samples of each antenna.


    Parameters

    - Device or File: uhd:ARGS, soapy:ARGS, or a file as the Radio or File Sink writes it.

    - Sample Rate (Hz), Frequency (Hz), Gain (dB): the radio's settings. A radio needs a frequency;
    choose one that you may use. A gain of None leaves the device's own. It can also be "auto", or by
    element as in {"LNA": 32, "VGA": 20}. The frequency and the gain can change while it runs.

    - Antennas: the number of outputs.

    - Stand-In Link: with the ID of an HQAM Link, a missing file gives a warning and a simulated
    test pattern at 14 dB. A dvbt.Mode gives a second of DVB-T instead. With None it is an error.

    - Connector, Bandwidth (Hz), Device Rate (Hz): the antenna connector, the analogue filter, and
    the rate at which the device runs. Empty or 0 leaves the choice to the block.

    - Crystal Error (ppm): by how much the device's crystal is fast.

    - LO Offset (Hz): how far above the frequency the local oscillator lies. 0.6 times the sample
    rate moves the DC spike out of the band.

    - Clock Source, Time Source: such as external or gpsdo. The block checks for lock.


    A setting that the radio cannot take, or a radio that fails, ends the program with one line.
    A Function Probe can call statistic with "overflows", "underflows", "late_bursts", "level_db"
    or "clipped".


    Example: hqam grc air_receive

file_format: 1
