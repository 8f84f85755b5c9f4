id: hqam_class_counter
label: Class BER Counter
category: '[HQAM]/Measurement'
flags: [python]

parameters:
-   id: multiplex
    label: Multiplex
    dtype: raw
    default: multiplex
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
-   id: counts
    domain: message
    optional: true

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.class_counter(${multiplex})

documentation: >-
    Measures the bit error rate (BER) of each protection class of an HQAM Multiplex.


    Ports

    - sent, received: whole frames of bytes, before the Multiplex Mapper and after the Multiplex
    Demapper.

    - counts: the totals of "class 1", "class 2" and so on, for a QT GUI BER Display.

    - command: any message resets the counts.


    Parameters

    - Multiplex: the ID of the HQAM Multiplex.


    Example: hqam grc multilevel

file_format: 1
