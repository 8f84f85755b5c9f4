id: variable_hqam_code
label: HQAM Code
category: '[HQAM]/Coding'
flags: [show_id, python]

parameters:
-   id: name
    label: Code
    dtype: string
    default: 133,171
-   id: data_bits
    label: Data Bits per Frame
    dtype: int
    default: '1024'
-   id: interleaver_seed
    label: Interleaver Seed
    dtype: raw
    default: None

value: ${ gr_hqam.Code(name, data_bits, None, interleaver_seed) }

asserts:
- ${ gr_hqam.companion.check_block() }

templates:
    imports: import gr_hqam
    var_make: self.${id} = ${id} = gr_hqam.Code(${name}, ${data_bits}, None, ${interleaver_seed})

documentation: |-
    A terminated code for the Encoder and the Decoder. A name is 5,7 or 133,171 (feed-forward,
    octal), rsc:23,33 (recursive, feedback first) or turbo. Add @2/3, @3/4, @5/6 or @7/8 to
    puncture, or @1/3 for the whole turbo code.

    A whole number as Interleaver Seed sends the code bits in a random order, the same on every
    platform; None keeps their order.

file_format: 1
