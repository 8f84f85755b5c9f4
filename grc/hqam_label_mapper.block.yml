id: hqam_label_mapper
label: Label Mapper
category: '[HQAM]/Mapping'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: ''
    hide: ${ 'none' if link else 'part' }
-   id: constellation
    label: Constellation
    dtype: ${ 'string' if link else 'raw' }
    default: constellation
    hide: ${ 'all' if link else 'none' }
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

inputs:
-   label: labels
    domain: stream
    dtype: ${ ('short' if getattr(link.constellation, 'bits', 0) > 8 else 'byte') if link else 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }
-   id: command
    domain: message
    optional: true
    hide: ${ command_port == 'hidden' }

outputs:
-   label: x
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.label_mapper(${link}.constellation)
        % else:
        gr_hqam.blocks.label_mapper(${constellation})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: >-
    Maps each label to its point, rotated by the constellation's angle. A label is all the bits of
    one symbol, with the base layer's on top. The tag hqam_alpha changes alpha from its symbol on,
    here and in the detectors downstream.


    Ports

    - labels: bytes, or shorts above 256 points. Bits above the label's are ignored.

    - x: the symbols.

    - command: a message such as {'alpha': 3, 'angle': 20} changes the constellation.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.


    Example: hqam grc relay

file_format: 1
