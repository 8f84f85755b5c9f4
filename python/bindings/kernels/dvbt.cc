#include "arrays.h"
#include "hqam/sync/estimator.h"
#include "hqam/waveforms/dvbt/inner_code.h"
#include "hqam/waveforms/dvbt/outer_code.h"
#include "hqam/waveforms/dvbt/symbols.h"

namespace hqam::bindings {
namespace {

namespace dvbt = waveforms::dvbt;

/// The packets as rows, and the bits that were corrected in each.
py::tuple packet_arrays(const std::vector<dvbt::DecodedPacket>& packets) {
    auto rows = empty<uint8_t>(packets.size(), dvbt::packet_size);
    auto corrected = empty<int64_t>(packets.size());
    for (size_t k = 0; k < packets.size(); ++k) {
        std::copy_n(packets[k].bytes.data(), dvbt::packet_size, rows.mutable_data(k));
        *corrected.mutable_data(k) = packets[k].corrected_bits;
    }
    return py::make_tuple(rows, corrected);
}

std::vector<Array<uint8_t>> settled_bits(const dvbt::InnerDecoder& decoder) {
    std::vector<Array<uint8_t>> streams;
    for (size_t s = 0; s < decoder.streams(); ++s)
        streams.emplace_back(decoder.bits(s).size(), decoder.bits(s).data());
    return streams;
}

void bind_outer_code(py::module_& module) {
    using namespace dvbt;
    py::class_<OuterEncoder>(module, "OuterEncoder")
        .def(py::init())
        .def("encode", [](OuterEncoder& encoder, const Array<uint8_t>& packets) {
            auto bytes = empty<uint8_t>(packets.size() / packet_size * codeword_size);
            unlocked(&OuterEncoder::encode, encoder, reading(packets), writing(bytes));
            return bytes;
        });
    py::class_<OuterDecoder>(module, "OuterDecoder")
        .def(py::init<size_t>())
        .def("decode", [](OuterDecoder& decoder, const Array<uint8_t>& bits, bool last) {
            std::vector<DecodedPacket> packets;
            unlocked(&OuterDecoder::decode, decoder, reading(bits), packets);
            if (last) decoder.flush(packets);
            return packet_arrays(packets);
        });
}

void bind_inner_code(py::module_& module) {
    using namespace dvbt;
    py::class_<StreamLayout>(module, "StreamLayout")
        .def(py::init([](const std::vector<std::string>& pattern, const Array<int32_t>& places) {
            return StreamLayout{pattern, {places.data(), places.data() + places.size()}};
        }));
    py::class_<CellLayout>(module, "CellLayout")
        .def(py::init<Constellation, size_t, std::vector<StreamLayout>>());
    py::class_<InnerEncoder>(module, "InnerEncoder")
        .def(py::init<CellLayout>())
        .def("encode", [](InnerEncoder& encoder, const std::vector<Array<uint8_t>>& streams,
                          Array<uint8_t> states, size_t symbols) {
            std::vector<Span<const uint8_t>> bytes;
            for (const auto& stream : streams) bytes.push_back(reading(stream));
            auto cells = empty<cf32>(symbols, encoder.layout().carriers);
            unlocked(&InnerEncoder::encode, encoder, bytes, writing(states), writing(cells));
            return cells;
        });
    py::class_<InnerDecoder>(module, "InnerDecoder")
        .def(py::init<CellLayout>())
        .def("decode",
             [](InnerDecoder& decoder, const Array<cf32>& y, const Array<cf32>& h, size_t first) {
                 unlocked(&InnerDecoder::decode, decoder, reading(y), reading(h), first);
                 return settled_bits(decoder);
             })
        .def("flush", [](InnerDecoder& decoder) {
            decoder.flush();
            return settled_bits(decoder);
        });
}

void bind_dvbt_symbols(py::module_& module) {
    using namespace dvbt;
    module.def(
        "write_symbols", [](const Array<cf32>& cells, size_t fft_size, size_t guard, float scale) {
            SymbolWriter writer(fft_size, length(cells));
            auto samples = empty<cf32>(cells.size() / length(cells) * (fft_size + guard));
            unlocked(&SymbolWriter::write, writer, reading(cells), guard, scale, writing(samples));
            return samples;
        });
    module.def("filter", [](const Array<cf32>& samples, const Array<float>& taps) {
        auto filtered = empty<cf32>(std::max<py::ssize_t>(samples.size() - taps.size() + 1, 0));
        unlocked(filter, reading(samples), reading(taps), writing(filtered));
        return filtered;
    });
    py::class_<SymbolSampler>(module, "SymbolSampler")
        .def(py::init())
        .def("push",
             [](SymbolSampler& sampler, const Array<cf32>& samples) {
                 unlocked(&SymbolSampler::push, sampler, reading(samples));
             })
        .def("finish", &SymbolSampler::finish)
        .def("forget_before", &SymbolSampler::forget_before)
        .def_property_readonly("end", &SymbolSampler::end)
        .def("copy",
             [](const SymbolSampler& sampler, int64_t first, size_t count) {
                 auto samples = empty<cf32>(count);
                 sampler.copy(first, writing(samples));
                 return samples;
             })
        .def("read", [](SymbolSampler& sampler, size_t fft_size, size_t guard, double window,
                        double stretch, double offset, bool mirrored, Array<cf32> cells) {
            unlocked(&SymbolSampler::read, sampler,
                     Timing{fft_size, guard, window, stretch, offset, mirrored}, length(cells),
                     writing(cells));
        });
    py::class_<sync::ChannelEstimator>(module, "ChannelEstimator")
        .def(py::init<const sync::Grid&, int64_t>())
        .def("estimate", [](sync::ChannelEstimator& estimator, Array<cf32> cells, double delay,
                            const std::vector<float>& noise, Array<cf32> gains) {
            sync::Hints hints{};
            hints.delay = delay, hints.noise = noise;
            return unlocked(&sync::ChannelEstimator::estimate, estimator, writing(cells), hints,
                            writing(gains));
        });
}

}  // namespace

void bind_dvbt(py::module_& module) {
    bind_outer_code(module);
    bind_inner_code(module);
    bind_dvbt_symbols(module);
}

}  // namespace hqam::bindings
