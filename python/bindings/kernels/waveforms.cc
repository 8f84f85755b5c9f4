#include "arrays.h"
#include "hqam/diversity/antennas.h"
#include "hqam/waveforms/deframer.h"
#include "hqam/waveforms/frame_writer.h"
#include "hqam/waveforms/modem_cells.h"
#include "hqam/waveforms/pattern.h"
#include "hqam/waveforms/waveform1.h"

namespace hqam::bindings {
namespace {

using namespace waveforms;

/// Feeds a reader or a deframer from sample `first` on until `is_ready`, and returns where it got.
template <class Taker, class IsReady>
size_t feed_from(Taker& taker, const Array<cf32>& samples, size_t first, size_t count,
                 IsReady is_ready) {
    auto rest = in_streams(samples);
    require(first <= count && count <= length(samples), "first must be within the samples");
    const py::gil_scoped_release release;
    for (size_t taken = first; !is_ready() && first < count; first += taken) {
        for (const cf32*& antenna : rest) antenna += taken;
        taken = taker.feed(rest, count - first);
    }
    return first;
}

/// A frame whose antennas have been combined. It leaves y and h behind, which saves copying them.
py::tuple combined(const ReceivedFrame& frame) {
    const size_t items = frame.format.items();
    auto z = empty<cf32>(items), w = empty<cf32>(items);
    std::vector<const cf32*> y, h;
    for (size_t n = 0; n < frame.y.size(); n += items) y.push_back(&frame.y[n]);
    for (size_t n = 0; n < frame.h.size(); n += items) h.push_back(&frame.h[n]);
    if (frame.format.tx == 2) {
        unlocked(separate_pairs, y, h, writing(z), writing(w));
    } else {
        unlocked(combine_mrc, y, h, 1.0, writing(z), writing(w));
    }
    return py::make_tuple(FrameFacts(frame), z, w);
}

void bind_frames(py::module_& module) {
    py::class_<FrameFormat>(module, "FrameFormat")
        .def(py::init([](int content, int tx, int prefix, int symbols) {
            const FrameFormat format{static_cast<Content>(content), tx, prefix, symbols};
            format.check();
            return format;
        }))
        .def_property_readonly(
            "content", [](const FrameFormat& format) { return static_cast<int>(format.content); })
        .def_readonly("tx", &FrameFormat::tx)
        .def_readonly("prefix", &FrameFormat::prefix)
        .def_readonly("symbols", &FrameFormat::symbols)
        .def_property_readonly("items", &FrameFormat::items)
        .def_property_readonly("samples", &FrameFormat::samples);
    module.def("pilot_period", [](int tx, int prefix) {
        return FrameFormat{Content::stream, tx, prefix}.pilot_period();
    });

    py::class_<FrameWriter>(module, "FrameWriter")
        .def(py::init<const FrameFormat&, double>())
        .def("write", [](FrameWriter& writer, uint32_t number, const Array<cf32>& items) {
            const FrameFormat& format = writer.format();
            const size_t frames = length(items) / format.items();
            require_size("items", length(items), frames * format.items());
            auto samples = empty<cf32>(format.tx, frames * format.samples());
            unlocked([&, from = in_streams(items), to = out_streams(samples)]() mutable {
                for (size_t frame = 0; frame < frames; ++frame) {
                    writer.write(number++, from, to);
                    for (const cf32*& antenna : from) antenna += format.items();
                    for (cf32*& antenna : to) antenna += format.samples();
                }
            });
            return samples;
        });

    py::class_<FrameFacts>(module, "FrameFacts")
        .def_readonly("format", &FrameFacts::format)
        .def_readonly("number", &FrameFacts::number)
        .def_readonly("start", &FrameFacts::start)
        .def_readonly("announced", &FrameFacts::announced)
        .def_readonly("mirrored", &FrameFacts::mirrored)
        .def_readonly("offset", &FrameFacts::offset)
        .def_readonly("snr", &FrameFacts::snr)
        .def_readonly("clipped", &FrameFacts::clipped)
        .def_readonly("measurement", &FrameFacts::measurement);

    py::class_<FrameReader>(module, "FrameReader")
        .def(py::init([](int64_t rx, int content) {
            return std::make_unique<FrameReader>(rx, static_cast<Content>(content));
        }))
        .def("read_from",
             [](FrameReader& reader, const Array<cf32>& samples, size_t first, size_t end) {
                 const ReceivedFrame* frame = nullptr;
                 const size_t reached =
                     feed_from(reader, samples, first, end, [&] { return frame = reader.next(); });
                 return py::make_tuple(reached, frame ? py::object(combined(*frame)) : py::none());
             })
        .def("finish", &FrameReader::finish)
        .def("take_preambles",
             [](FrameReader& reader) { return std::exchange(reader.bystanders().preambles, {}); })
        .def("take_other_frames",
             [](FrameReader& reader) {
                 Bystanders& others = reader.bystanders();
                 return std::pair(std::exchange(others.other_frames, 0),
                                  static_cast<int>(others.other_format.content));
             })
        .def_property_readonly("rx", &FrameReader::rx)
        .def_property_readonly("cleaned_until", &FrameReader::cleaned_until)
        .def_property_readonly("searched_until", &FrameReader::searched_until)
        .def("keep_from", &FrameReader::keep_from)
        .def("cleaned", [](const FrameReader& reader, int64_t first, size_t count) {
            auto samples = empty<cf32>(reader.rx(), count);
            reader.copy_cleaned(first, count, out_streams(samples));
            return samples;
        });
}

void bind_stream(py::module_& module) {
    py::class_<LinkStatus>(module, "LinkStatus")
        .def_readonly("frames_found", &LinkStatus::frames_found)
        .def_readonly("frames_lost", &LinkStatus::frames_lost)
        .def_readonly("snr", &LinkStatus::snr)
        .def_readonly("offset", &LinkStatus::offset)
        .def_readonly("clock_error", &LinkStatus::clock_error)
        .def_readonly("doppler", &LinkStatus::doppler)
        .def_readonly("mirrored", &LinkStatus::mirrored)
        .def_readonly("problem", &LinkStatus::problem);
    py::class_<Deframer>(module, "Deframer")
        .def(py::init<int64_t, int64_t, int64_t>())
        .def("feed_from",
             [](Deframer& deframer, const Array<cf32>& samples, size_t first) {
                 return feed_from(deframer, samples, first, length(samples),
                                  [&] { return deframer.ready() > 0; });
             })
        .def("finish", &Deframer::finish, py::call_guard<py::gil_scoped_release>())
        .def("ready", &Deframer::ready)
        .def("take",
             [](Deframer& deframer, size_t room) {
                 auto items = empty<cf32>(deframer.outputs(), std::min(room, deframer.ready()));
                 const auto piece = unlocked(&Deframer::take, deframer,
                                             OutputStreams(out_streams(items)), length(items));
                 return py::make_tuple(items, piece.first_item);
             })
        .def("status", &Deframer::status);

    module.def("test_pattern",
               [](uint64_t seed, uint64_t layer, uint64_t position, bool packed, size_t count) {
                   auto items = empty<uint8_t>(count);
                   Pattern(seed, layer).fill(position, packed, writing(items));
                   return items;
               });
}

void bind_modem_cells(py::module_& module) {
    py::class_<ModemCells>(module, "ModemCells")
        .def(py::init<const FrameFormat&>())
        .def("place",
             [](const ModemCells& cells, const Array<cf32>& header, const Array<cf32>& points,
                bool ssd) {
                 auto items = empty<cf32>(cells.format().tx, cells.format().items());
                 unlocked(&ModemCells::place, cells, reading(header), reading(points), ssd,
                          OutputStreams(out_streams(items)));
                 return items;
             })
        .def("pick_header",
             [](const ModemCells& cells, const Array<cf32>& values) {
                 auto header = empty<cf32>(ModemCells::header_points);
                 cells.pick_header(reading(values), writing(header));
                 return header;
             })
        .def("pick_points",
             [](const ModemCells& cells, const Array<cf32>& values, bool ssd, size_t count) {
                 auto points = empty<cf32>(count);
                 unlocked(&ModemCells::pick_points, cells, reading(values), ssd, writing(points));
                 return points;
             });
}

void bind_waveform1(py::module_& module) {
    using waveform1::Reader, waveform1::Timing;
    py::class_<Reader>(module, "Waveform1Reader")
        .def(py::init<int64_t>())
        .def("acquire",
             [](Reader& reader, const Array<cf32>& samples, int64_t window, double offset) {
                 const auto found = unlocked(&Reader::acquire, reader, in_streams(samples),
                                             length(samples), Timing{window, offset});
                 return found ? py::object(py::make_tuple(found->window, found->offset))
                              : py::none();
             })
        .def("track",
             [](Reader& reader, const Array<cf32>& samples, int64_t window, double offset,
                size_t symbols) {
                 const auto antennas = in_streams(samples);
                 auto cells = empty<cf32>(antennas.size(), symbols, data_carriers);
                 const auto drift = unlocked(&Reader::track, reader, antennas, length(samples),
                                             Timing{window, offset}, writing(cells));
                 return py::make_tuple(cells, drift.offset, drift.clock_error);
             })
        .def("read_header",
             [](Reader& reader, const Array<cf32>& samples, int64_t window, double offset) {
                 return combined(unlocked(&Reader::read_header, reader, in_streams(samples),
                                          length(samples), Timing{window, offset}));
             })
        .def("read_data",
             [](Reader& reader, const Array<cf32>& samples, int64_t window, double offset,
                const Array<cf32>& header, int64_t tx, int64_t symbols) {
                 return combined(unlocked(&Reader::read_data, reader, in_streams(samples),
                                          length(samples), Timing{window, offset}, reading(header),
                                          tx, symbols));
             });
}

}  // namespace

void bind_waveforms(py::module_& module) {
    bind_frames(module);
    bind_stream(module);
    bind_modem_cells(module);
    bind_waveform1(module);
}

}  // namespace hqam::bindings
