#include "arrays.h"
#include "hqam/sync/cleaner.h"
#include "hqam/sync/estimator.h"
#include "hqam/sync/finder.h"
#include "hqam/sync/symbols.h"

namespace hqam::bindings {
namespace {

/// The cells (rx, symbols, carriers) of symbols that start every `step` samples from `first` on.
Array<cf32> read_symbols(const Array<cf32>& samples, int64_t fft_size, int64_t first, int64_t step,
                         int64_t symbols, int lowest_bin, int64_t carriers, double offset,
                         bool mirrored) {
    const auto antennas = in_streams(samples);
    require(fft_size >= 1 && carriers >= 1 && carriers <= fft_size && step >= 1 && symbols >= 0,
            "carriers must be 1 to fft_size");
    require(std::abs(offset) <= 1, "offset must be within 1 cycle per sample (got ", offset, ")");
    const double end = first + (symbols - 1.0) * step + fft_size;
    require(first >= 0 && (symbols == 0 || end <= length(samples)), "samples must hold ", symbols,
            " symbols from sample ", first, " on (got ", length(samples), " samples)");
    auto cells = empty<cf32>(antennas.size(), symbols, carriers);
    unlocked(
        [&](cf32* cell) {
            sync::SymbolReader reader(fft_size);
            reader.tune(offset, mirrored);
            for (const cf32* antenna : antennas) {
                for (int64_t t = 0; t < symbols; ++t, cell += carriers) {
                    reader.read(antenna + first + t * step, t * step, lowest_bin,
                                Span<cf32>(cell, carriers));
                }
            }
        },
        cells.mutable_data());
    return cells;
}

}  // namespace

void bind_sync(py::module_& module) {
    using namespace sync;
    py::class_<PilotComb>(module, "PilotComb").def(py::init<int, int, int, int, int, int>());
    py::class_<Grid>(module, "Grid")
        .def(py::init<int, int, int, int, std::vector<PilotComb>, double>())
        .def("check", &Grid::check);
    py::class_<Measurement>(module, "Measurement")
        .def_readonly("heard", &Measurement::heard)
        .def_readonly("snr", &Measurement::snr)
        .def_readonly("offset", &Measurement::offset)
        .def_readonly("clock_error", &Measurement::clock_error)
        .def_readonly("doppler_squared", &Measurement::doppler_squared)
        .def_readonly("delay", &Measurement::delay)
        .def_readonly("delay_span", &Measurement::delay_span);
    py::class_<Repeat>(module, "Repeat")
        .def_readonly("position", &Repeat::position)
        .def_readonly("offset", &Repeat::offset)
        .def_readonly("correlation", &Repeat::correlation);

    module.def("clean", [](const Array<cf32>& samples, int64_t fft_size, bool notches) {
        SampleQueue cleaned;
        unlocked([&, given = reading(samples)] {
            Cleaner cleaner(fft_size, notches);
            cleaner.push(given, cleaned);
            cleaner.finish(cleaned);
        });
        return Array<cf32>(cleaned.size(), cleaned.data());
    });
    module.def("find_repeats",
               [](const Array<cf32>& samples, int64_t lag, int64_t distance, double threshold) {
                   std::vector<Repeat> found;
                   RepeatFinder finder(lag, distance, threshold);
                   unlocked(&RepeatFinder::scan, finder, InputStreams(in_streams(samples)),
                            length(samples), found);
                   return found;
               });
    module.def(
        "prefix_offset", [](const Array<cf32>& samples, int fft_size, int prefix, double guess) {
            require(fft_size >= 1 && fft_size <= 1 << 16 && prefix >= 1 && prefix <= fft_size,
                    "prefix must be 1 to fft_size (got ", prefix, ")");
            return unlocked(prefix_offset, InputStreams(in_streams(samples)), fft_size, prefix,
                            length(samples) / (fft_size + prefix), guess);
        });
    module.def("read_symbols", &read_symbols);
    module.def("estimate_channel", [](const Grid& grid, const Array<cf32>& cells, double delay) {
        require(cells.ndim() == 3 && cells.shape(2) == grid.carriers,
                "cells must be shaped (rx, symbols, ", grid.carriers, ")");
        ChannelEstimator estimator(grid, cells.shape(0));
        auto y = empty<cf32>(cells.shape(0), cells.shape(1), grid.carriers);
        auto h = empty<cf32>(cells.shape(0), grid.combs.size(), cells.shape(1), grid.carriers);
        std::copy_n(cells.data(), cells.size(), y.mutable_data());
        const Measurement found = unlocked(&ChannelEstimator::estimate, estimator, writing(y),
                                           Hints{delay, {}, {}}, writing(h));
        return py::make_tuple(y, h, found);
    });
}

}  // namespace hqam::bindings
