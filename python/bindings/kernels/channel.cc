#include "hqam/channel/fading.h"

#include "arrays.h"

namespace hqam::bindings {

void bind_channel(py::module_& module) {
    py::class_<Channel>(module, "Channel")
        .def(py::init([](double snr_db, double m, uint64_t seed, int64_t tx, int64_t rx,
                         const std::string& fading, double k_factor, int64_t stages,
                         int64_t block_length, double doppler, const std::vector<int64_t>& delays,
                         const std::vector<double>& powers) {
            return Channel({snr_db, m, seed, tx, rx, fading, k_factor, stages, block_length,
                            doppler, delays, powers});
        }))
        .def_property_readonly("tx", &Channel::tx)
        .def_property_readonly("rx", &Channel::rx)
        .def_property_readonly("block_length", &Channel::block_length)
        .def_property_readonly("taps", &Channel::taps)
        .def_property_readonly("memory", &Channel::memory)
        .def("_run", [](const Channel& channel, const Array<cf32>& x, uint64_t position) {
            require(length(x) >= channel.memory(), "x must start with the delay line's contents");
            const size_t count = length(x) - channel.memory();
            auto y = empty<cf32>(channel.rx(), count);
            auto h = empty<cf32>(channel.rx(), channel.tx(), count * channel.taps());
            unlocked(&Channel::run, channel, position, count,
                     streams(x.data() + channel.memory(), x), out_streams(y), out_streams(h));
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
