#include "arrays.h"
#include "hqam/antennas.h"
#include "hqam/ssd.h"

namespace hqam::bindings {
namespace {

template <auto Method>
Array<cf32> reorder(const Interleaver& interleaver, const Array<cf32>& in) {
    auto out = empty<cf32>(in.size());
    unlocked(Method, interleaver, reading(in), writing(out));
    return out;
}

template <auto Combine>
auto combine(const Array<cf32>& y, const Array<cf32>& h, double snr_db) {
    require(length(h) == length(y), "h must be as long as y, ", length(y), " (got ", length(h),
            ")");
    auto z = empty<cf32>(length(y));
    auto w = empty<cf32>(length(y));
    unlocked(Combine, in_streams(y), in_streams(h), noise_variance(snr_db), writing(z), writing(w));
    return std::pair(z, w);
}

}  // namespace

void bind_diversity(py::module_& module) {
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
