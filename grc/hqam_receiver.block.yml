id: hqam_receiver
label: HQAM Receiver
category: '[HQAM]'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: tx
    label: Transmit Antennas
    dtype: int
    default: '1'
    options: ['1', '2']
    option_labels: ['1', 2 (Alamouti)]
-   id: rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: snr_db
    label: Es/N0 (dB)
    dtype: real
    default: '20'
-   id: interleaver
    label: SSD Interleaver
    dtype: enum
    default: auto
    options: [auto, none, swap, cyclic]
    option_labels: [Swap if rotated, 'Off', Swap, DVB-T2 cyclic delay]
-   id: depth
    label: Depth (symbols)
    dtype: int
    default: '0'
    hide: ${ 'all' if interleaver == 'none' else 'none' if depth else 'part' }
-   id: detector
    label: Output
    dtype: enum
    default: ml
    options: [ml, two-stage, exhaustive, exact, maxlog]
    option_labels: [Bytes by ML, Bytes by two stages, Bytes by full search, Exact LLRs, Max-log LLRs]
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
    hide: ${ 'all' if detector in ('exact', 'maxlog') else 'part' }
-   id: scale
    label: LLR Scale
    dtype: real
    default: '1'
    hide: ${ 'none' if detector in ('exact', 'maxlog') else 'all' }
-   id: symbols
    label: Symbol Output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: part

inputs:
-   label: y
    domain: stream
    dtype: complex
    multiplicity: ${ rx }
-   label: h
    domain: stream
    dtype: complex
    multiplicity: ${ rx * tx }

outputs:
-   label: base
    domain: stream
    dtype: ${ 'float' if detector in ('exact', 'maxlog') else 'byte' }
-   label: refinement
    domain: stream
    dtype: ${ 'float' if detector in ('exact', 'maxlog') else 'byte' }
    hide: ${ not getattr(constellation, 'refinement_bits', 1) }
-   label: z
    domain: stream
    dtype: complex
    hide: ${ str(symbols) != 'True' }

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }
- ${ tx in (1, 2) }
- ${ 1 <= rx <= 16 }
- ${ -100 <= snr_db <= 300 }
- ${ 0 <= depth <= 2**20 }
- ${ interleaver != 'cyclic' or depth >= 2 }
- ${ 0 < abs(scale) <= 1e6 }
- ${ detector != 'two-stage' or constellation.is_square }
- ${ str(symbols) != 'True' or constellation.refinement_bits > 0 }

templates:
    imports: import gr_hqam
    make: |-
        gr_hqam.blocks.receiver(
            ${constellation}, ${tx}, ${rx}, ${snr_db}, '${interleaver}', ${depth},
            ${packed}, '${detector}', ${scale}, ${symbols})
    callbacks:
    - set_constellation(${constellation})
    - set_snr_db(${snr_db})

documentation: |-
    Combiner, SSD De-interleaver, detector and splitter in one: it undoes an HQAM Transmitter
    with the same settings. Its inputs are in the order of the Fading Channel's outputs.

    Es/N0 scales the LLRs, and does not change hard decisions. Symbol Output adds the equalised
    symbols z, for a constellation plot; it needs a constellation with two layers.

file_format: 1
