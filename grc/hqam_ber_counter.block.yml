id: hqam_ber_counter
label: Layer BER Counter
category: '[HQAM]/Measurement'
flags: [python]

parameters:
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
-   label: sent
    domain: stream
    dtype: byte
-   label: received
    domain: stream
    dtype: byte

outputs:
-   label: ber
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ memory >= 0 }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.ber_counter(${packed}, ${memory})

documentation: |-
    Compares one layer as sent and as received; use one for each layer. The output is the
    running bit error rate, once per byte, for a QT GUI Number Sink. Give each counter its own
    sink: one sink reads its inputs in step, which stalls layers of different rates. It forgets
    with a time constant of Memory bits, so that it follows a slider; 0 never forgets.

    From Python or a Function Probe, errors(), bits() and ber() give the totals since reset().

file_format: 1
