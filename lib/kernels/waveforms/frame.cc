#include "hqam/waveforms/frame.h"

#include <algorithm>
#include <cmath>

#include "hqam/core/checks.h"
#include "hqam/core/random.h"
#include "waveforms/layout.h"

namespace hqam::waveforms {
namespace {

constexpr int pilot_spacing = 3, pilot_carriers = 70, pilot_steps = 5;
constexpr uint64_t scrambler_stream = 8;
constexpr size_t scrambler_offsets = 4096;

SymbolLayout make_layout(int t) {
    const auto is_free = [t](int carrier) {
        return carrier < carriers && carrier != highest_bin &&
               carrier % (pilot_spacing * pilot_steps) != pilot_spacing * t;
    };
    SymbolLayout layout;
    for (int first = 0, end = 0; first < carriers; first = ++end) {
        while (is_free(end)) ++end;
        int count = end - first;
        if (count % 2) {
            // The cell that is given up is the one beside the band's edge or beside 0 Hz.
            layout.empty.push_back(first == 0 || first == highest_bin + 1 ? first++ : end - 1);
            --count;
        }
        if (count) layout.data.push_back({first, count});
        for (int k = first; k < first + count; k += 2) layout.begins_pair[k] = true;
    }
    return layout;
}

}  // namespace

void FrameFormat::check() const {
    checked_tx(tx);
    require(prefix >= 32 && prefix <= 80 && prefix % 16 == 0,
            "prefix must be 32, 48, 64 or 80 samples (got ", prefix, ")");
    const int period = pilot_period();
    require(symbols >= 2 * period && symbols <= most_symbols && symbols % period == 0,
            "symbols must be a multiple of ", period, ", from ", 2 * period, " to ", most_symbols,
            " (got ", symbols, ")");
}

sync::Grid grid_of(const FrameFormat& format) {
    format.check();
    // The 14 pilots of a symbol share the power of the two empty cells.
    sync::Grid grid{fft_size, format.prefix, -highest_bin, carriers, {}, std::sqrt(16.0 / 14)};
    const int period = format.pilot_period();
    for (int antenna = 0; antenna < format.tx; ++antenna) {
        if (format.tx == 2 && period == pilot_steps) {
            grid.combs.push_back({pilot_spacing * antenna, 2 * pilot_spacing, pilot_carriers / 2,
                                  period, antenna, 2});
        } else {
            // Long echoes need every pilot carrier, so the antennas take turns in time.
            grid.combs.push_back(
                {0, pilot_spacing, pilot_carriers, period, pilot_steps * antenna, 1});
        }
    }
    return grid;
}

const SymbolLayout& layout_of_symbol(int t) {
    static const std::array<SymbolLayout, pilot_steps> layouts = {
        make_layout(0), make_layout(1), make_layout(2), make_layout(3), make_layout(4)};
    return layouts[t % pilot_steps];
}

void put_pilots(const sync::Grid& grid, int antenna, int t, cf32* cells) {
    const sync::PilotComb& comb = grid.combs[antenna];
    int i = 0;
    while ((comb.phase + i * comb.advance - t) % comb.period) ++i;
    for (; i < comb.count; i += comb.period)
        cells[comb.first + i * comb.spacing] = grid.pilot_amplitude;
}

std::vector<cf32> quarter_turns(size_t count, uint64_t stream) {
    static constexpr cf32 turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    std::vector<uint8_t> bytes(count);
    random_bytes({0, stream}, 0, bytes);
    std::vector<cf32> values(count);
    std::transform(bytes.begin(), bytes.end(), values.begin(),
                   [](uint8_t b) { return turns[b & 3]; });
    return values;
}

const cf32* scrambler(uint32_t number) {
    static const auto turns =
        quarter_turns(scrambler_offsets + most_symbols * carriers, scrambler_stream);
    return &turns[number % scrambler_offsets];
}

const cf32* descrambler(uint32_t number) {
    static const auto turns = [] {
        std::vector<cf32> values(scrambler(0),
                                 scrambler(0) + scrambler_offsets + most_symbols * carriers);
        for (cf32& value : values) value = std::conj(value);
        return values;
    }();
    return &turns[number % scrambler_offsets];
}

}  // namespace hqam::waveforms
