#include "hqam/channel.h"

#include "arrays.h"

namespace hqam::bindings {

void bind_channel(py::module_& module) {
    py::class_<Channel>(module, "Channel")
        .def(py::init([](double snr_db, double m, uint64_t seed, int64_t tx, int64_t rx,
                         const std::string& fading, double k_factor, int64_t stages,
                         int64_t block_length, double doppler) {
            return Channel(
                {snr_db, m, seed, tx, rx, fading, k_factor, stages, block_length, doppler});
        }))
        .def_property_readonly("tx", &Channel::tx)
        .def_property_readonly("rx", &Channel::rx)
        .def_property_readonly("block_length", &Channel::block_length)
        .def("_run", [](const Channel& channel, const Array<cf32>& x, uint64_t position) {
            auto y = empty<cf32>(channel.rx(), length(x));
            auto h = empty<cf32>(channel.rx(), channel.tx(), length(x));
            unlocked(&Channel::run, channel, position, length(x), in_streams(x), out_streams(y),
                     out_streams(h));
            return std::pair(y, h);
        });
    module.def("random_bytes", [](uint64_t seed, uint64_t stream, uint64_t position, size_t count) {
        auto bytes = empty<uint8_t>(count);
        unlocked(random_bytes, RandomKey{seed, stream}, position, writing(bytes));
        return bytes;
    });
    module.def("random_gaussian", [](uint64_t seed, uint64_t stream, uint64_t position,
                                     size_t count, double variance) {
        auto samples = empty<cf32>(count);
        unlocked(random_gaussian, RandomKey{seed, stream}, position, variance, writing(samples));
        return samples;
    });
}

}  // namespace hqam::bindings
