id: hqam_pattern_counter
label: Test Pattern BER Counter
category: '[HQAM]/Measurement'
flags: [python]

parameters:
-   id: layer
    label: Layer
    dtype: enum
    default: base
    options: [base, refinement]
    option_labels: [Base, Refinement]
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
-   id: memory
    label: Memory (bits)
    dtype: real
    default: '0'

inputs:
-   label: received
    domain: stream
    dtype: byte

outputs:
-   label: ber
    domain: stream
    dtype: float
    optional: true
-   id: counts
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.pattern_counter('${layer}', ${seed}, ${packed}, ${memory})

documentation: >-
    Measures the bit error rate (BER) of a Test Pattern Source's layer, and finds its place in the
    pattern by itself, up to a BER of about 0.35. Fades and lost frames count in full. What comes
    before or after the pattern does not count.


    Ports

    - received: the layer's bytes.

    - ber: the running BER, once per byte, and 0.5 until the pattern is found.

    - counts: the totals, for a QT GUI BER Display.


    Parameters

    - Layer, Seed: those of the source.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.

    - Memory (bits): the output ber forgets with this time constant, so that it follows a slider. 0
    never forgets.


    Example: hqam grc air_receive

file_format: 1
