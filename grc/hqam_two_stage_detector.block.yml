id: hqam_two_stage_detector
label: Two-Stage Detector
category: '[HQAM]/Detection'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation

inputs:
-   label: z
    domain: stream
    dtype: complex
-   label: w
    domain: stream
    dtype: complex
    optional: true

outputs:
-   label: labels
    domain: stream
    dtype: ${ 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }
- ${ constellation.is_square }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.two_stage_detector(${constellation})
    callbacks:
    - set_constellation(${constellation})

documentation: |-
    The published nearest-neighbour detector: the best point in the quadrant of z, and then the
    best of that point and its neighbours in the two adjacent quadrants. It is here for
    comparison. It loses 0.1 to 1 dB with Alamouti and 4 to 9 dB with one antenna at each end;
    the ML Detector loses nothing and is faster.

    z is the equalised symbol, and w = wI + j wQ its weight on each axis. Without w both axes
    count equally. A weight that is not positive and finite erases that axis.

file_format: 1
