// The blocks, with positional arguments only. gr_hqam.blocks gives them names and defaults.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "gnuradio/hqam/antennas.h"
#include "gnuradio/hqam/channel.h"
#include "gnuradio/hqam/coding.h"
#include "gnuradio/hqam/counting.h"
#include "gnuradio/hqam/detection.h"
#include "gnuradio/hqam/mapping.h"
#include "gnuradio/hqam/nary.h"
#include "gnuradio/hqam/ssd.h"
#include "python_block.h"

namespace py = pybind11;
using namespace gr::hqam;

namespace {

// A setter waits for the running kernel, and Python blocks need the GIL meanwhile.
using Unlocked = py::call_guard<py::gil_scoped_release>;

template <class Block, class Base>
using BlockClass = py::class_<Block, Base, std::shared_ptr<Block>>;

template <class Block, class Base, class... Arguments>
auto bind_block(py::module_& module, const char* name) {
    return BlockClass<Block, Base>(module, name).def(py::init([](Arguments... arguments) {
        return gnuradio::make_block_sptr<Block>(arguments...);
    }));
}

}  // namespace

PYBIND11_MODULE(_blocks, module) {
    py::module_::import("gnuradio.gr");
    py::module_::import("gr_hqam._kernels");
    using Points = const Constellation&;

    BlockClass<frame_block, gr::block>(module, "frame_block");
    BlockClass<constellation_block, frame_block>(module, "constellation_block")
        .def("set_constellation", &constellation_block::set_constellation, Unlocked());
    BlockClass<weighted_block, constellation_block>(module, "weighted_block")
        .def("set_snr_db", &weighted_block::set_snr_db, Unlocked());

    bind_block<mapper, constellation_block, Points, bool>(module, "mapper");
    bind_block<label_mapper, constellation_block, Points>(module, "label_mapper");
    bind_block<layer_splitter, constellation_block, Points, bool>(module, "layer_splitter");
    bind_block<llr_splitter, constellation_block, Points>(module, "llr_splitter");

    bind_block<ssd_interleaver, frame_block, const hqam::Interleaver&>(module, "ssd_interleaver");
    bind_block<ssd_deinterleaver, frame_block, const hqam::Interleaver&>(module,
                                                                         "ssd_deinterleaver");
    bind_block<alamouti_encoder, frame_block>(module, "alamouti_encoder");
    bind_block<combiner, frame_block, int64_t, int64_t, double>(module, "combiner")
        .def("set_snr_db", &combiner::set_snr_db, Unlocked());
    bind_block<fading_channel, frame_block, const hqam::Channel&>(module, "fading_channel")
        .def("set_snr_db", &fading_channel::set_snr_db, Unlocked());

    bind_block<detector, weighted_block, Points, std::string>(module, "detector");
    bind_block<llr_demapper, weighted_block, Points, std::string, double, double>(module,
                                                                                  "llr_demapper")
        .def("set_scale", &llr_demapper::set_scale, Unlocked());

    using Nary = const hqam::NaryAlamouti&;
    bind_block<nary_encoder, constellation_block, Points, Nary, bool>(module, "nary_encoder");
    bind_block<nary_detector, constellation_block, Points, Nary, int64_t, double, std::string,
               bool>(module, "nary_detector")
        .def("set_snr_db", &nary_detector::set_snr_db, Unlocked());

    using Code = const hqam::Code&;
    bind_block<encoder, frame_block, Code>(module, "encoder");
    bind_block<decoder, frame_block, Code, std::string, int64_t, bool>(module, "decoder");

    using PortList = python_block::PortList;
    bind_block<python_block, frame_block, std::string, PortList, PortList, size_t, size_t, bool,
               size_t, py::function>(module, "python_block");

    bind_block<ber_counter, gr::block, bool, double>(module, "ber_counter")
        .def(
            "errors", [](ber_counter& block) { return block.meter().errors(); }, Unlocked())
        .def(
            "bits", [](ber_counter& block) { return block.meter().bits(); }, Unlocked())
        .def(
            "ber", [](ber_counter& block) { return block.meter().ber(); }, Unlocked())
        .def("reset", &ber_counter::reset, Unlocked());
}
