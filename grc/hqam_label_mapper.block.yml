id: hqam_label_mapper
label: Label Mapper
category: '[HQAM]/Mapping'
flags: [python]

parameters:
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation

inputs:
-   label: labels
    domain: stream
    dtype: ${ 'short' if getattr(constellation, 'bits', 0) > 8 else 'byte' }

outputs:
-   label: x
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(constellation, gr_hqam.Constellation) }

templates:
    imports: import gr_hqam
    make: gr_hqam.blocks.label_mapper(${constellation})
    callbacks:
    - set_constellation(${constellation})

documentation: |-
    Maps each label to its point, rotated by the constellation's angle. Labels are bytes, or
    shorts above 256 points. Bits above the label's are ignored.

file_format: 1
