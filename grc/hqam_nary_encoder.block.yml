id: hqam_nary_encoder
label: N-ary Alamouti Encoder
category: '[HQAM]/Diversity'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: phases
    label: Phases
    dtype: int
    default: '4'
    options: ['2', '4', '8', '16']
-   id: ssd
    label: SSD
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If rotated, 'On', 'Off']
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: phase
    domain: stream
    dtype: byte

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: '2'

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }
- ${ phases in (2, 4, 8, 16) }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.nary_encoder(${constellation}, ${phases}, ${ssd}, ${packed})
    callbacks:
    - set_constellation(${constellation})

documentation: |-
    Alamouti with a third layer: for each four symbols, log2(Phases) bits turn all that the
    second antenna sends. It costs no power. Feed it from a mapper; it does the SSD interleaving
    itself.

    An input that ends first goes on as zero bits, and a last frame is filled up.

file_format: 1
