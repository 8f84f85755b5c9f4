id: hqam_exhaustive_detector
label: Exhaustive Detector
category: '[HQAM]/Detection'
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

inputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true
-   id: command
    domain: message
    optional: true

outputs:
-   label: labels
    domain: stream
    dtype: ${ ('short' if getattr(link.constellation, 'bits', 0) > 8 else 'byte') if link else 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.exhaustive_detector(${link}.constellation)
        % else:
        gr_hqam.blocks.exhaustive_detector(${constellation})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: |-
    The most likely label, from all M points. It is the reference for the other detectors.

    z is the equalised symbol, and w = wI + j wQ its weight on each axis. Without w both axes
    count equally. A weight that is not positive and finite erases that axis.

file_format: 1
