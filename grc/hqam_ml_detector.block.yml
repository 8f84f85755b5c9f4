id: hqam_ml_detector
label: ML Detector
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

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.ml_detector(${constellation})
    callbacks:
    - set_constellation(${constellation})

documentation: |-
    The most likely label, exactly. It tries only sqrt(M) candidates for rotated square QAM, and
    only slices if there is no rotation.

    z is the equalised symbol, and w = wI + j wQ its weight on each axis. Without w both axes
    count equally. A weight that is not positive and finite erases that axis.

file_format: 1
