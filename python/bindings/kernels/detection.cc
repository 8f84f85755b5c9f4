#include "hqam/detection.h"

#include "arrays.h"
#include "hqam/counting.h"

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
    module.def("count_errors", &count_in<uint8_t>);
    module.def("count_errors", &count_in<uint16_t>);
}

}  // namespace hqam::bindings
