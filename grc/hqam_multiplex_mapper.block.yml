id: hqam_multiplex_mapper
label: Multiplex Mapper
category: '[HQAM]/Many Levels'
flags: [python]

parameters:
-   id: multiplex
    label: Multiplex
    dtype: raw
    default: multiplex

inputs:
-   label: data
    domain: stream
    dtype: byte

outputs:
-   label: x
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.multiplex_mapper(${multiplex})

documentation: >-
    Sends many classes of data, each with its own protection against noise. Zeros fill up a last
    frame.


    Ports

    - data: frames of bytes. A frame holds the classes one after another, the most important first,
    so one port serves any number of them.

    - x: the symbols.


    Parameters

    - Multiplex: the ID of the HQAM Multiplex.


    Example: hqam grc multilevel

file_format: 1
