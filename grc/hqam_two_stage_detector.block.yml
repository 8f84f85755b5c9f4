id: hqam_two_stage_detector
label: Two-Stage Detector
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
        gr_hqam.blocks.two_stage_detector(${link}.constellation)
        % else:
        gr_hqam.blocks.two_stage_detector(${constellation})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: |-
    The published nearest-neighbour detector: the best point in the quadrant of z, and then the
    best of that point and its neighbours in the two adjacent quadrants. It is here for
    comparison. It loses 0.1 to 1 dB with Alamouti and 4 to 9 dB with one antenna at each end;
    the ML Detector loses nothing and is faster.

    z is the equalised symbol, and w = wI + j wQ its weight on each axis. Without w both axes
    count equally. A weight that is not positive and finite erases that axis.

file_format: 1
