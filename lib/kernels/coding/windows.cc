#include "coding/windows.h"

#include <numeric>

namespace hqam {

Reordering::Reordering(std::vector<uint32_t> given) : sources(std::move(given)) {
    for (size_t place = 0; place < sources.size(); ++place) {
        const uint32_t first = sources[place - place % window_count];
        if (sources[place] / window_count != first / window_count) return;
    }
    for (size_t place = 0; place < sources.size(); place += window_count) {
        source_rows.push_back(sources[place] - sources[place] % window_count);
    }
    for (const uint32_t source : sources) {
        const unsigned lane = source % window_count;
        const uint8_t byte = lane % 8 * 2 + lane / 8 * 128;
        shuffles.insert(shuffles.end(), {byte, uint8_t(byte + 1)});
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
