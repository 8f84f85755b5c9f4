#include "coding/windows.h"

#include <array>
#include <map>
#include <numeric>

namespace hqam {
namespace {

Reordering::Shuffle shuffle_from(const std::array<uint8_t, window_count>& lanes) {
    Reordering::Shuffle shuffle;
    for (size_t byte = 0; byte < 2 * window_count; ++byte) {
        const unsigned lane = lanes[byte / 2];
        shuffle.bytes[lane / 8][byte] = lane % 8 * 2 + byte % 2;
        shuffle.bytes[1 - lane / 8][byte] = 128;
    }
    return shuffle;
}

}  // namespace

Reordering::Reordering(std::vector<uint32_t> given) : sources(std::move(given)) {
    for (size_t place = 0; place < sources.size(); ++place) {
        const uint32_t first = sources[place - place % window_count];
        if (sources[place] / window_count != first / window_count) return;
    }
    std::map<std::array<uint8_t, window_count>, uint32_t> known;
    for (size_t place = 0; place < sources.size(); place += window_count) {
        std::array<uint8_t, window_count> lanes;
        for (size_t k = 0; k < window_count; ++k) lanes[k] = sources[place + k] % window_count;
        const auto [entry, is_new] = known.emplace(lanes, shuffles.size());
        if (is_new) shuffles.push_back(shuffle_from(lanes));
        rows.push_back({sources[place] - lanes[0], entry->second});
    }
}

bool Windows::takes(const Code& code) {
    const Trellis& trellis = code.trellis();
    return code.is_turbo() && code.data_bits() >= window_count * least_run_up &&
           (trellis.masks[0] == 017 || trellis.masks[0] == 013) && trellis.masks[1] == 015;
}

Windows::Windows(const Code& code)
    : rows_((code.data_bits() + window_count - 1) / window_count),
      padding_(size() - code.data_bits()),
      interleaver_(sources(code, false)),
      deinterleaver_(sources(code, true)) {}

std::vector<uint32_t> Windows::sources(const Code& code, bool inverse) const {
    std::vector<uint32_t> sources(size());
    std::iota(sources.begin(), sources.end(), 0);
    for (size_t step = 0; step < code.data_bits(); ++step) {
        const uint32_t first = place(padding_ + code.permutation()[step]);
        const uint32_t second = place(padding_ + step);
        sources[inverse ? first : second] = inverse ? second : first;
    }
    return sources;
}

std::vector<int32_t> Windows::places_in_time(const Code& code) {
    const int32_t steps = code.steps(), data_bits = code.data_bits();
    std::vector<int32_t> places;
    places.reserve(code.code_bits());
    for (const int32_t mother : code.sent()) {
        const int32_t encoder = mother >= 2 * steps, step = mother / 2 - encoder * steps;
        const bool is_parity = mother % 2;
        if (step >= data_bits) {
            places.push_back(4 * step - data_bits + 2 * encoder + is_parity);
        } else if (is_parity) {
            places.push_back(3 * step + 1 + encoder);
        } else {
            places.push_back(3 * (encoder ? code.permutation()[step] : step));
        }
    }
    return places;
}

}  // namespace hqam
