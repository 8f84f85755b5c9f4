#include "arrays.h"
#include "hqam/core/simd.h"

PYBIND11_MODULE(_kernels, module) {
    using namespace hqam::bindings;
    module.attr("version") = HQAM_VERSION;
    module.attr("pybind11_version") = HQAM_PYBIND11_VERSION;
    module.def("simd_targets", &hqam::simd_targets);
    module.def("simd_target", &hqam::simd_target);
    module.def("set_simd_target", &hqam::set_simd_target);
    module.def("noise_variance", &hqam::noise_variance);
    bind_mapping(module);
    bind_diversity(module);
    bind_channel(module);
    bind_detection(module);
    bind_coding(module);
    bind_link(module);
    bind_relay(module);
    bind_sync(module);
    bind_waveforms(module);
    bind_dvbt(module);
}
