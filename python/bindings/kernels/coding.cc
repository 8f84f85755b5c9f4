#include "hqam/coding/code.h"

#include "arrays.h"
#include "hqam/coding/stream_decoder.h"

namespace hqam::bindings {
namespace {

thread_local Workspace workspace;

std::vector<int32_t> listed(const Array<int32_t>& array) {
    return {array.data(), array.data() + array.size()};
}

std::vector<py::ssize_t> shape_of(const py::array& array) {
    return {array.shape(), array.shape() + array.ndim()};
}

/// That of `llrs`, with data bits on the last axis.
std::vector<py::ssize_t> decoded_shape(const Code& code, const py::array& llrs) {
    require(llrs.ndim() > 0, "llrs must be an array");
    auto shape = shape_of(llrs);
    shape.back() = shape.back() / code.code_bits() * code.data_bits();
    return shape;
}

Array<uint8_t> first_bits(Array<uint8_t> bits, size_t count) {
    bits.resize({count}, false);
    return bits;
}

}  // namespace

void bind_coding(py::module_& module) {
    module.def("trellis_memory", [](const std::vector<int64_t>& generators, int64_t feedback) {
        return Trellis::from_polynomials(generators, feedback).memory;
    });
    py::class_<Code>(module, "Code")
        .def(py::init([](const std::vector<int64_t>& generators, int64_t feedback,
                         int64_t data_bits, bool terminated, const Array<int32_t>& sent,
                         const Array<int32_t>& permutation) {
            return Code(Trellis::from_polynomials(generators, feedback), data_bits, terminated,
                        listed(sent), listed(permutation));
        }))
        .def_property_readonly("data_bits", &Code::data_bits)
        .def_property_readonly("code_bits", &Code::code_bits)
        .def_property_readonly("is_turbo", &Code::is_turbo)
        .def("_encode",
             [](const Code& code, const Array<uint8_t>& data) {
                 auto coded = empty<uint8_t>(data.size() / code.data_bits(), code.code_bits());
                 unlocked(encode, code, reading(data), writing(coded), workspace);
                 return coded;
             })
        .def("_decode",
             [](const Code& code, const Array<float>& llrs, std::string_view method,
                int64_t iterations, bool early_stop) {
                 auto bits = Array<uint8_t>(decoded_shape(code, llrs));
                 unlocked(decode, code, DecoderSettings(code, method, iterations, early_stop),
                          reading(llrs), Decoded{writing(bits), {}, {}}, workspace);
                 return bits;
             })
        .def("_decode_soft", [](const Code& code, const Array<float>& llrs, std::string_view method,
                                int64_t iterations, bool early_stop) {
            auto bits = Array<uint8_t>(decoded_shape(code, llrs));
            auto posteriors = Array<float>(shape_of(bits)),
                 extrinsics = Array<float>(shape_of(llrs));
            unlocked(decode, code, DecoderSettings(code, method, iterations, early_stop),
                     reading(llrs),
                     Decoded{writing(bits), writing(posteriors), writing(extrinsics)}, workspace);
            return py::make_tuple(bits, posteriors, extrinsics);
        });
    py::class_<StreamDecoder>(module, "StreamDecoder")
        .def(py::init([](const std::vector<int64_t>& generators, int64_t feedback,
                         const std::vector<std::string>& pattern) {
            return StreamDecoder(Trellis::from_polynomials(generators, feedback), pattern);
        }))
        .def("decode",
             [](StreamDecoder& decoder, const Array<float>& llrs) {
                 auto bits = empty<uint8_t>(decoder.max_bits(llrs.size()));
                 return first_bits(
                     bits, unlocked(&StreamDecoder::decode, decoder, reading(llrs), writing(bits)));
             })
        .def("flush", [](StreamDecoder& decoder) {
            auto bits = empty<uint8_t>(decoder.max_bits(0));
            return first_bits(bits, decoder.flush(writing(bits)));
        });
}

}  // namespace hqam::bindings
