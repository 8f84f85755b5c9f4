id: hqam_ml_detector
label: ML Detector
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
-   id: command_port
    label: Command Port
    dtype: enum
    default: shown
    options: [shown, hidden]
    option_labels: [Shown, Hidden]
    hide: part
    category: Advanced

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
    hide: ${ command_port == 'hidden' }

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
        gr_hqam.blocks.ml_detector(${link}.constellation)
        % else:
        gr_hqam.blocks.ml_detector(${constellation})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: >-
    Finds the point that was most likely sent (maximum likelihood, ML), exactly. Of M points of
    rotated square QAM it needs to try only sqrt(M), and without rotation it only slices.


    Ports

    - z, w: the equalised symbols and their weights, from a combiner or an SSD De-interleaver. The
    real part of w says how far I can be trusted, and the imaginary part Q. A weight that is not
    positive and finite erases that axis. Without w, all count equally.

    - labels: the bits of each symbol, for a Layer Splitter.

    - command: a message such as {'alpha': 3, 'angle': 20} changes the constellation.


    Parameters

    - Link: the ID of an HQAM Link, which replaces the fields that both ends must share. Leave it
    empty to set them here.

    - Constellation: the ID of an HQAM Constellation. Both ends need the same.


    Example: hqam grc 4_detectors

file_format: 1
