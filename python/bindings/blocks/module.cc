// The blocks, with positional arguments only. gr_hqam.blocks gives them names and defaults.
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/hier_block2.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "end_of_stream.h"
#include "gnuradio/hqam/antennas.h"
#include "gnuradio/hqam/channel.h"
#include "gnuradio/hqam/coding.h"
#include "gnuradio/hqam/counting.h"
#include "gnuradio/hqam/detection.h"
#include "gnuradio/hqam/framing.h"
#include "gnuradio/hqam/mapping.h"
#include "gnuradio/hqam/nary.h"
#include "gnuradio/hqam/pattern.h"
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

// The block and the output that feed each connected input, once the flowgraph has started.
std::vector<std::pair<gr::block_sptr, int>> sources_of(const gr::block_sptr& block) {
    std::vector<std::pair<gr::block_sptr, int>> sources;
    for (int input = 0; input < block->detail()->ninputs(); ++input) {
        const gr::buffer_sptr buffer = block->detail()->input(input)->buffer();
        const gr::block_sptr source = buffer->link();
        int output = 0;
        while (source->detail()->output(output) != buffer) ++output;
        sources.emplace_back(source, output);
    }
    return sources;
}

// Whether some input of a running block will never hold more than `items_left` items.
bool input_has_ended(const gr::block& block, size_t items_left) {
    for (int input = 0; input < block.detail()->ninputs(); ++input) {
        if (has_ended(block, input, items_left)) return true;
    }
    return false;
}

// Joins a hierarchical block's own message port to the namesake on a block inside it. With
// msg_connect(self, ...) it would own itself, and never be freed, nor its blocks' buffers.
void join_message_port(gr::hier_block2& outer, const std::string& port,
                       const gr::basic_block_sptr& inner) {
    const gr::basic_block_sptr unowned(gr::basic_block_sptr(), &outer);
    if (outer.message_port_is_hier_in(pmt::intern(port))) {
        outer.msg_connect(unowned, port, inner, port);
    } else {
        outer.msg_connect(inner, port, unowned, port);
    }
}

}  // namespace

PYBIND11_MODULE(_blocks, module) {
    py::module_::import("gnuradio.gr");
    py::module_::import("gr_hqam._kernels");
    using Points = const Constellation&;

    module.def("join_message_port", &join_message_port);
    module.def("sources_of", &sources_of);
    module.def("input_has_ended", &input_has_ended);
    module.def("has_ended", &has_ended, Unlocked());
    module.def("items_waiting", &items_waiting, Unlocked());
    module.def("count_owners",
               [](gr::basic_block& block) { return block.weak_from_this().use_count(); });

    BlockClass<frame_block, gr::block>(module, "frame_block")
        .def("set_wiring_check", &frame_block::set_wiring_check);
    BlockClass<constellation_block, frame_block>(module, "constellation_block")
        .def("set_constellation", &constellation_block::set_constellation, Unlocked())
        .def("current_constellation", &constellation_block::current_constellation, Unlocked());
    BlockClass<weighted_block, constellation_block>(module, "weighted_block")
        .def("set_snr_db", &weighted_block::set_snr_db, Unlocked());

    bind_block<mapper, constellation_block, Points, bool>(module, "mapper");
    bind_block<label_mapper, constellation_block, Points>(module, "label_mapper");
    bind_block<layer_splitter, constellation_block, Points, bool>(module, "layer_splitter");
    bind_block<llr_splitter, constellation_block, Points>(module, "llr_splitter");

    bind_block<ssd_interleaver, frame_block, const hqam::Interleaver&>(module, "ssd_interleaver");
    bind_block<ssd_deinterleaver, frame_block, const hqam::Interleaver&>(module,
                                                                         "ssd_deinterleaver");
    bind_block<alamouti_encoder, frame_block>(module, "alamouti_encoder")
        .def(py::init([](const hqam::Interleaver& interleaver) {
            return gnuradio::make_block_sptr<alamouti_encoder>(interleaver);
        }));
    bind_block<combiner, frame_block, int64_t, int64_t, double, std::optional<hqam::Interleaver>>(
        module, "combiner")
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
               size_t, py::function>(module, "python_block")
        .def("on_snr_db", &python_block::on_snr_db)
        .def("set_snr_db", &python_block::set_snr_db)
        .def("expect_weights", &python_block::expect_weights)
        .def("expect_single_bits", &python_block::expect_single_bits);

    bind_block<ber_counter, gr::block, bool, double, std::string, int64_t>(module, "ber_counter")
        .def(
            "errors", [](ber_counter& block) { return block.meter().errors(); }, Unlocked())
        .def(
            "bits", [](ber_counter& block) { return block.meter().bits(); }, Unlocked())
        .def(
            "ber", [](ber_counter& block) { return block.meter().ber(); }, Unlocked())
        .def("reset", &ber_counter::reset, Unlocked());

    bind_block<ofdm_framer, gr::block, const hqam::waveforms::FrameFormat&, double>(module,
                                                                                    "ofdm_framer");
    bind_block<ofdm_deframer, gr::block, int64_t, int64_t, int64_t, double>(module, "ofdm_deframer")
        .def("link_status", &ofdm_deframer::status, Unlocked());
    bind_block<pattern_source, gr::sync_block, uint64_t, uint64_t, bool>(module, "pattern_source");
    bind_block<pattern_counter, gr::sync_block, uint64_t, uint64_t, bool, double>(module,
                                                                                  "pattern_counter")
        .def(
            "errors", [](pattern_counter& block) { return block.counts().errors; }, Unlocked())
        .def(
            "bits", [](pattern_counter& block) { return block.counts().bits; }, Unlocked())
        .def(
            "slips", [](pattern_counter& block) { return block.counts().slips; }, Unlocked())
        .def(
            "locked", [](pattern_counter& block) { return block.counts().locked; }, Unlocked())
        .def("reset", &pattern_counter::reset, Unlocked());
}
