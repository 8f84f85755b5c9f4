id: hqam_stream_to_pdus
label: Byte Stream to PDUs
category: '[HQAM]/Modem'
flags: [python]

parameters:
-   id: most_bytes
    label: Longest PDU (bytes)
    dtype: int
    default: '1000'

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   id: pdus
    domain: message

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.stream_to_pdus(${most_bytes})

documentation: >-
    Cuts a stream of bytes into PDUs (GNU Radio's messages of bytes), for the Modem Transmitter. It
    does not wait for one to fill up, so the end of a file is sent too. The stock Stream to Tagged
    Stream drops it.


    Ports

    - in: the bytes.

    - pdus: the messages.


    Parameters

    - Longest PDU (bytes): the most that one message holds.


    Example: hqam grc file_loopback

file_format: 1
