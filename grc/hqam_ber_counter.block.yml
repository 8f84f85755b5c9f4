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
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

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
    hide: ${ command_port == 'hidden' }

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

documentation: >-
    Measures the bit error rate (BER) of one layer, by comparing it as sent and as received. From
    Python or a Function Probe, errors(), bits() and ber() give the totals since reset().


    Ports

    - sent, received: the layer's bytes.

    - ber: the running BER, once per byte. Give each counter its own QT GUI Number Sink: one sink
    reads its inputs in step, which stalls layers of different rates.

    - counts: the totals, up to 20 times a second, for a QT GUI BER Display.

    - command: any message resets the counter.


    Parameters

    - Layer: the name that the counts go by: base, refinement or phase.

    - Layer Bytes: Packed has eight bits in a byte, the most significant first. Encoders and
    decoders have one bit each.

    - Memory (bits): the output ber forgets with this time constant, so that it follows a slider. 0
    never forgets.

    - Group (bits): errors come in bursts, so the interval is worked out from groups of this many
    bits. A group must outlast a fade and a code's frame.


    Example: hqam grc 1_hierarchical_qam

file_format: 1
