id: hqam_ber_counter
label: Layer BER Counter
category: '[HQAM]/Measurement'
flags: [python]

parameters:
-   id: layer
    label: Layer
    dtype: string
    default: base
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]
    hide: part
-   id: memory
    label: Memory (bits)
    dtype: real
    default: '0'
    hide: ${ 'none' if memory else 'part' }
-   id: group_bits
    label: Group (bits)
    dtype: int
    default: '8192'
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: received
    domain: stream
    dtype: byte
-   id: command
    domain: message
    optional: true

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
    make: gr_hqam.blocks.ber_counter(${packed}, ${memory}, ${layer}, ${group_bits})

documentation: |-
    Compares one layer as sent and as received; use one for each layer. The output is the
    running bit error rate, once per byte, for a QT GUI Number Sink. Give each counter its own
    sink: one sink reads its inputs in step, which stalls layers of different rates. It forgets
    with a time constant of Memory bits, so that it follows a slider; 0 never forgets.

    From Python or a Function Probe, errors(), bits() and ber() give the totals since reset().

file_format: 1
