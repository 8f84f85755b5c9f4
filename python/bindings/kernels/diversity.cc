#include "arrays.h"
#include "hqam/diversity/antennas.h"
#include "hqam/diversity/nary.h"
#include "hqam/diversity/ssd.h"

namespace hqam::bindings {
namespace {

template <auto Method>
Array<cf32> reorder(const Interleaver& interleaver, const Array<cf32>& in) {
    auto out = empty<cf32>(in.size());
    unlocked(Method, interleaver, reading(in), writing(out));
    return out;
}

/// The length of the received streams, once the gains are known to have it too.
size_t common_length(const Array<cf32>& y, const Array<cf32>& h, size_t multiple = 1) {
    require(length(h) == length(y), "h must be as long as y, ", length(y), " (got ", length(h),
            ")");
    require(length(y) % multiple == 0, "y must hold whole frames of ", multiple, " (got ",
            length(y), ")");
    return length(y);
}

template <auto Combine>
auto combine(const Array<cf32>& y, const Array<cf32>& h, double snr_db) {
    auto z = empty<cf32>(common_length(y, h));
    auto w = empty<cf32>(length(y));
    unlocked(Combine, in_streams(y), in_streams(h), noise_variance(snr_db), writing(z), writing(w));
    return std::pair(z, w);
}

void bind_nary(py::module_& module) {
    constexpr size_t frame = NaryAlamouti::frame_symbols;
    py::class_<NaryAlamouti>(module, "NaryAlamouti")
        .def(py::init<int64_t, bool>())
        .def_property_readonly("phase_bits", &NaryAlamouti::phase_bits)
        .def_property_readonly("ssd", &NaryAlamouti::ssd)
        .def("_encode",
             [](const NaryAlamouti& scheme, const Array<cf32>& symbols,
                const Array<uint8_t>& phases) {
                 const size_t size = symbols.size();
                 auto x = empty<cf32>(2, size);
                 unlocked(&NaryAlamouti::encode, scheme, reading(symbols), reading(phases),
                          writing(x).subspan(0, size), writing(x).subspan(size, size));
                 return x;
             })
        .def("_detect",
             [](const NaryAlamouti& scheme, const Constellation& c, const Array<cf32>& y,
                const Array<cf32>& h, double snr_db) {
                 return with_label_type(c, [&](auto label) -> py::tuple {
                     auto labels = empty<decltype(label)>(common_length(y, h, frame));
                     auto phases = empty<uint8_t>(length(y) / frame);
                     unlocked(&NaryAlamouti::detect<decltype(label)>, scheme, c, in_streams(y),
                              in_streams(h), noise_variance(snr_db), writing(labels),
                              writing(phases));
                     return py::make_tuple(labels, phases);
                 });
             })
        .def("_demap", [](const NaryAlamouti& scheme, const Constellation& c, const Array<cf32>& y,
                          const Array<cf32>& h, double snr_db, std::string_view method) {
            auto llrs = empty<float>(common_length(y, h, frame), c.bits());
            auto phase_llrs = empty<float>(length(y) / frame, scheme.phase_bits());
            unlocked(&NaryAlamouti::demap, scheme, c, parse_llr_method(method), in_streams(y),
                     in_streams(h), noise_variance(snr_db), writing(llrs), writing(phase_llrs));
            return std::pair(llrs, phase_llrs);
        });
}

}  // namespace

void bind_diversity(py::module_& module) {
    bind_nary(module);
    py::class_<Interleaver>(module, "Interleaver")
        .def(py::init<int64_t, std::string_view>())
        .def_property_readonly("block_size", &Interleaver::block_size)
        .def("_interleave", &reorder<&Interleaver::interleave>)
        .def("_deinterleave", &reorder<&Interleaver::deinterleave>);
    module.def("alamouti_encode", [](const Array<cf32>& symbols) {
        const size_t size = symbols.size();
        auto x = empty<cf32>(2, size);
        unlocked(alamouti_encode, reading(symbols), writing(x).subspan(0, size),
                 writing(x).subspan(size, size));
        return x;
    });
    module.def("combine_mrc", &combine<combine_mrc>);
    module.def("combine_alamouti", &combine<combine_alamouti>);
}

}  // namespace hqam::bindings
