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

documentation: |-
    Measures the bit error rate (BER) of a Test Pattern Source's layer, and finds its place in the
    pattern by itself, up to a BER of about 0.35. Fades and lost frames count in full. What comes
    before or after the pattern does not count.

    The output is the running BER, once per byte, and 0.5 until the pattern is found. It forgets with
    a time constant of Memory bits; 0 never forgets. The port counts gives the totals as a dictionary.

file_format: 1
