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

documentation: >-
    An error-correcting code, which an Encoder and a Decoder share by this variable's ID. Each frame
    is terminated, and so is decoded by itself.


    Parameters

    - Code: 5,7 or 133,171 (convolutional, in octal), rsc:23,33 (recursive, feedback first) or
    turbo. Add @2/3, @3/4, @5/6 or @7/8 for a higher rate, or @1/3 for the whole turbo code.

    - Data Bits per Frame: a longer frame suits a turbo code, and takes longer to arrive.

    - Interleaver Seed: a whole number sends the code bits in a random order, which spreads a fade
    over the frame. The order is the same on every platform. None keeps their order.


    Example: hqam grc 5_llr_decoder

file_format: 1
