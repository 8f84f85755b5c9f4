#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "gnuradio/hqam/frame_block.h"

namespace gr::hqam {

/// A frame_block whose work is a Python function, for stages that chain several kernels.
///
/// It calls work(inputs, outputs, tags, alias) with the connected ports as arrays of bytes, a row
/// to a frame, which are valid during the call only. `tags` have their frame as offset. `work`
/// returns None, or a list of tags to add, whose offsets are frames too.
class __attribute__((visibility("hidden"))) python_block final : public frame_block {
public:
    /// (item size, items per frame, carries tags) for each port.
    using PortList = std::vector<std::tuple<size_t, size_t, bool>>;

    python_block(const std::string& name, const PortList& inputs, const PortList& outputs,
                 size_t optional_inputs, size_t optional_outputs, bool extends, size_t batch,
                 pybind11::function work)
        : frame_block(name, ports_of(inputs, optional_inputs), ports_of(outputs, optional_outputs),
                      extends ? Tail::extend_and_pad : Tail::pad),
          inputs_(inputs),
          outputs_(outputs),
          work_(std::move(work)) {
        prefer_batches(batch);
    }

    ~python_block() override {
        // The last owner may be a scheduler thread.
        const pybind11::gil_scoped_acquire gil;
        work_ = {};
        snr_setter_ = {};
    }

    /// Makes `set_snr_db`, and so the command "snr_db", call a Python function.
    void on_snr_db(pybind11::function setter) { snr_setter_ = std::move(setter); }

    void set_snr_db(double snr_db) override {
        const pybind11::gil_scoped_acquire gil;
        if (snr_setter_) snr_setter_(snr_db);
    }

    void expect_weights(size_t port) { expect(port, Content::weights); }
    void expect_single_bits(size_t port) { expect(port, Content::single_bits); }

private:
    static Ports ports_of(const PortList& list, size_t optional) {
        Ports ports{{}, optional};
        for (const auto& [size, per_frame, tagged] : list)
            ports.ports.push_back({size, per_frame, tagged});
        return ports;
    }

    pybind11::array view(const void* data, size_t frames, const PortList::value_type& port) const {
        const size_t row = std::get<0>(port) * std::get<1>(port);
        // Any base object tells NumPy not to copy.
        return pybind11::array_t<uint8_t>({frames, row}, static_cast<const uint8_t*>(data), work_);
    }

    void process(const Frames& frames) override {
        const std::vector<tag_t> tags = frame_tags(frames.count());
        const pybind11::gil_scoped_acquire gil;
        pybind11::list inputs, outputs;
        for (size_t port = 0; port < frames.inputs(); ++port) {
            inputs.append(view(frames.in<uint8_t>(port).data(), frames.count(), inputs_[port]));
        }
        for (size_t port = 0; port < frames.outputs(); ++port) {
            outputs.append(view(frames.out<uint8_t>(port).data(), frames.count(), outputs_[port]));
        }
        const pybind11::object added = work_(inputs, outputs, tags, alias());
        if (added.is_none()) return;
        for (const tag_t& tag : added.cast<std::vector<tag_t>>()) tag_frame(tag.offset, tag);
    }

    PortList inputs_;
    PortList outputs_;
    pybind11::function work_;
    pybind11::function snr_setter_;
};

}  // namespace gr::hqam
