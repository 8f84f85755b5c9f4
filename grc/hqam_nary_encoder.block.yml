id: hqam_nary_encoder
label: N-ary Alamouti Encoder
category: '[HQAM]/Diversity'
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
-   id: phases
    label: Phases
    dtype: int
    default: '4'
    options: ['2', '4', '8', '16']
    hide: ${ 'all' if link else 'none' }
-   id: ssd
    label: SSD
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [If rotated, 'On', 'Off']
    hide: ${ 'all' if link else 'none' }
-   id: packed
    label: Layer Bytes
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: [Packed, One bit each]

inputs:
-   label: x
    domain: stream
    dtype: complex
-   label: phase
    domain: stream
    dtype: byte
-   id: command
    domain: message
    optional: true

outputs:
-   label: ant
    domain: stream
    dtype: complex
    multiplicity: '2'

asserts:
- ${ gr_hqam.companion.require(link is None or isinstance(link, gr_hqam.Link), "Link must be the ID of an HQAM Link, or empty.") }
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    make: |-
        % if link():
        gr_hqam.blocks.nary_encoder(${link}.constellation, ${link}.phases, ${link}.ssd is not None, ${packed})
        % else:
        gr_hqam.blocks.nary_encoder(${constellation}, ${phases}, ${ssd}, ${packed})
        % endif
    callbacks:
    - set_constellation(${'(%s).constellation' % link if link() else constellation})

documentation: |-
    Alamouti with a third layer: for each four symbols, log2(Phases) bits turn all that the
    second antenna sends. It costs no power. Feed it from a mapper; it does the SSD interleaving
    itself.

    An input that ends first goes on as zero bits, and a last frame is filled up.

file_format: 1
