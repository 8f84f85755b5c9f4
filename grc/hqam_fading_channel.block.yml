id: hqam_fading_channel
label: Fading Channel
category: '[HQAM]/Channels'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', '2']
    hide: ${ 'all' if link else 'none' }
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'all' if link else 'none' }
-   id: fading
    label: Fading
    dtype: enum
    default: nakagami
    options: [nakagami, none, rician, cascaded]
    option_labels: [Nakagami-m, No fading, Rician, Cascaded Nakagami]
    hide: ${ 'all' if link else 'none' }
-   id: m
    label: m (1 is Rayleigh)
    dtype: real
    default: '1'
    hide: ${ 'all' if link else 'none' if fading in ['nakagami', 'cascaded'] else 'all' }
-   id: k_factor
    label: K Factor (linear)
    dtype: real
    default: '4'
    hide: ${ 'all' if link else 'none' if fading in ['rician'] else 'all' }
-   id: stages
    label: Stages
    dtype: int
    default: '2'
    hide: ${ 'all' if link else 'none' if fading in ['cascaded'] else 'all' }
-   id: block_length
    label: Fade Length (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if link else 'all' if fading == 'none' else 'none' if block_length else 'part' }
-   id: doppler
    label: Doppler / Symbol Rate
    dtype: real
    default: '0'
    hide: ${ 'all' if link else 'all' if fading in ('none', 'cascaded') else 'none' if doppler else 'part' }
-   id: profile
    label: Multipath
    dtype: enum
    default: flat
    options: [flat, own, epa, eva, etu, tu6]
    option_labels: [Flat, Own taps, EPA, EVA, ETU, COST 207 TU6]
    hide: ${ 'all' if link else 'none' }
-   id: delays
    label: Delays (samples)
    dtype: int_vector
    default: '[0, 3, 7]'
    hide: ${ 'all' if link else 'none' if profile == 'own' else 'all' }
-   id: powers_db
    label: Powers (dB)
    dtype: real_vector
    default: '[0, -3, -6]'
    hide: ${ 'all' if link else 'none' if profile == 'own' else 'all' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: 1e6
    hide: ${ 'all' if link else 'all' if profile in ('flat', 'own') else 'none' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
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
-   label: x
    domain: stream
    dtype: complex
    multiplicity: ${ link.tx if link else tx }
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: y
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx if link else rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ link.rx * link.tx if link else rx * tx }
    optional: true
    vlen: ${ 1 if link else 1 if profile == 'flat' else len(delays) if profile == 'own' else len(gr_hqam.delay_profile(profile, sample_rate)['delays']) }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.fading_channel(${snr_db}, seed=${seed}, **${link}.channel_settings())
        % else:
        gr_hqam.blocks.fading_channel(
            snr_db=${snr_db}, seed=${seed}, tx=${tx}, rx=${rx}, fading='${fading}',
        % if fading in ('nakagami', 'cascaded'):
            m=${m},
        % endif
        % if fading == 'rician':
            k_factor=${k_factor},
        % endif
        % if fading in ('nakagami', 'rician'):
            doppler=${doppler},
        % endif
            stages=${stages}, block_length=${block_length},
        % if profile == 'own':
            delays=${delays}, powers_db=${powers_db},
        % elif profile != 'flat':
            **gr_hqam.delay_profile('${profile}', ${sample_rate}),
        % endif
        )
        % endif
    callbacks:
    - set_snr_db(${snr_db})

documentation: >-
    Simulates a radio channel with fading and Gaussian noise, and tells the receiver its true gains.
    Every path has a mean power of 1.


    Ports

    - x: what each transmit antenna sends.

    - y: the samples of each receive antenna.

    - h: the gains: those of the first receive antenna from each transmit antenna, then those of the
    second, and so on.

    - command: a message such as {'snr_db': 12} changes the SNR.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Es/N0 (dB): the signal-to-noise ratio at each receive antenna, for a symbol energy of 1 summed
    over the transmit antennas.

    - Transmit Antennas: 1, or 2 for Alamouti's code.

    - Receive Antennas: 1 to 16.

    - Fading: Nakagami-m has no direct path, and Rician has one. Cascaded is a product of Nakagami
    gains.

    - m (1 is Rayleigh): 0.5 or more. A larger m is milder fading.

    - K Factor (linear): the direct path's power divided by the scattered power.

    - Stages: how many gains are multiplied in cascaded fading.

    - Fade Length (symbols): how long a gain is held. 0 means one symbol, or one Alamouti pair.

    - Doppler / Symbol Rate: 0 makes the fades independent. More gives Rayleigh or Rician fading
    that moves, with Clarke's spectrum.

    - Multipath: makes each path a delay line whose taps fade independently, and each h a vector of
    taps. With Doppler and Fade Length both 0, such a channel never changes.

    - Delays (samples), Powers (dB): your own taps.

    - Sample Rate (Hz): turns a standard profile's delays into whole samples.

    - Seed: the same seed gives the same gains and noise. Give each channel in a flowgraph its own.


    Example: hqam grc link

file_format: 1
