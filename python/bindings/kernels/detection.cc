#include "hqam/detection/detectors.h"

#include "arrays.h"
#include "hqam/detection/counting.h"
#include "hqam/detection/uncertain.h"

namespace hqam::bindings {
namespace {

template <class Item>
auto count_in(const Array<Item>& sent, const Array<Item>& received, unsigned mask, int64_t group) {
    const auto count = unlocked(count_errors<Item>, reading(sent), reading(received), mask, group);
    return std::pair(count.errors, count.squares);
}

}  // namespace

void bind_detection(py::module_& module) {
    module.def("detect", [](const Constellation& c, const Array<cf32>& z, const Array<cf32>& w,
                            std::string_view method) {
        return with_label_type(c, [&](auto label) -> py::array {
            auto labels = empty<decltype(label)>(z.size());
            unlocked(detect<decltype(label)>, c, parse_detector(method, c), reading(z), reading(w),
                     writing(labels));
            return labels;
        });
    });
    module.def("demap", [](const Constellation& c, const Array<cf32>& z, const Array<cf32>& w,
                           std::string_view method, const Array<float>& priors, double scale) {
        auto llrs = empty<float>(z.size(), c.bits());
        unlocked(demap, c, parse_llr_method(method), reading(z), reading(w), reading(priors), scale,
                 writing(llrs));
        return llrs;
    });
    module.def("weigh_points", [](const Constellation& c, const Array<cf32>& z,
                                  const Array<cf32>& w, const Array<cf32>& spread,
                                  const Array<cf32>& misfit, double dimensions, bool one_cell,
                                  const Array<float>& priors, bool wants_llrs) {
        auto llrs = empty<float>(wants_llrs ? z.size() : 0, c.bits());
        auto means = empty<cf32>(z.size());
        auto powers = empty<cf32>(z.size());
        auto surprises = empty<float>(z.size());
        unlocked(
            weigh_points, c,
            UncertainSymbols{reading(z), reading(w), reading(spread), reading(misfit), dimensions,
                             one_cell},
            reading(priors),
            SymbolPosteriors{writing(llrs), writing(means), writing(powers), writing(surprises)});
        return py::make_tuple(llrs, means, powers, surprises);
    });
    module.def("count_errors", &count_in<uint8_t>);
    module.def("count_errors", &count_in<uint16_t>);
}

}  // namespace hqam::bindings
