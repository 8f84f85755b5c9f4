id: hqam_float_to_weight
label: Float to Weight
category: '[HQAM]/Detection'
flags: [python]

inputs:
-   label: in
    domain: stream
    dtype: float

outputs:
-   label: w
    domain: stream
    dtype: complex

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.float_to_weight()

documentation: >-
    Turns a real weight into the w that the detectors take, for a receiver that you build from stock
    blocks. A weight is |h|^2 / N0, where h is the channel's gain and N0 the noise power.


    The detectors read I's weight from the real part of w, and Q's from the imaginary part. So a
    complex h conj(h) / N0 erases every Q. Use Complex to Mag^2 and this block instead.


    Ports

    - in: the weight v.

    - w: v + j v.


    Example: hqam grc 2_ssd (shows where w goes)

file_format: 1
