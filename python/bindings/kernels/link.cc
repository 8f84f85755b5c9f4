#include "arrays.h"
#include "hqam/link/flat.h"

namespace hqam::bindings {
namespace {

template <class Label>
Array<Label> send_over(const Constellation& c, const Interleaver* ssd, const Channel& channel,
                       std::string_view detector, uint64_t position, const Array<Label>& sent) {
    auto received = empty<Label>(sent.size());
    std::vector<cf32> workspace;
    unlocked(send_labels<Label>, FlatLink{c, ssd, channel, parse_detector(detector, c)}, position,
             reading(sent), writing(received), workspace);
    return received;
}

}  // namespace

void bind_link(py::module_& module) {
    module.def("send_labels", &send_over<uint8_t>);
    module.def("send_labels", &send_over<uint16_t>);
}

}  // namespace hqam::bindings
