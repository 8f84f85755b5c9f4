#include "coding/viterbi.h"

#include <cstring>

#include "coding/llr_scale.h"

namespace hqam {
namespace {

// Typical LLRs become 2^15 to 2^16. Those of 4 to 8 times that size are clipped, which is harmless
// since they are seldom wrong. Those in a fade of 40 dB still count.
constexpr int typical_level = 15;
constexpr int32_t cost_unit = viterbi_states;
// Any state is reached from the best within six steps, for less than this.
constexpr int64_t hopeless = int64_t{37} * max_quantised_llr;

int exponent_of(Span<const float> llrs, int otherwise) {
    const auto scale = llr_scale(llrs);
    return scale ? scale->exponent : otherwise;
}

}  // namespace

const std::array<int32_t, viterbi_states> state_names = [] {
    std::array<int32_t, viterbi_states> names{};
    for (unsigned state = 0; state < viterbi_states; ++state) names[state] = name_of(state);
    return names;
}();

ButterflyTable::ButterflyTable(const Trellis& trellis) : trellis(trellis), signs{}, flips{} {
    const int generators = trellis.columns - 1;
    for (size_t step = 0; step < stride_steps; ++step) {
        for (unsigned k = 0; k < 8; ++k) {
            const unsigned symbol = trellis.symbol(branch(step, 0, k));
            for (int generator = 0; generator < generators; ++generator) {
                signs[step][generator][k] = symbol >> (generators - 1 - generator) & 1 ? -1 : 1;
            }
            flips[step][k] = trellis.symbol(branch(step, k, 0));
        }
    }
}

bool ViterbiSearch::takes(const Trellis& trellis) {
    constexpr unsigned ends = viterbi_states | 1;
    return trellis.memory == viterbi_memory && trellis.masks[0] == viterbi_states &&
           !trellis.systematic && (trellis.columns == 3 || trellis.columns == 4) &&
           std::all_of(trellis.masks + 1, trellis.masks + trellis.columns,
                       [](unsigned mask) { return (mask & ends) == ends; });
}

void ViterbiSearch::start_anywhere() {
    std::fill_n(costs_, viterbi_states, 0);
    exponent_ = 0;
}

void ViterbiSearch::start_at_zero(Span<const float> llrs, size_t steps) {
    const size_t segment = segment_strides * stride_steps * generators();
    exponent_ = exponent_of(llrs.subspan(0, std::min(llrs.size(), segment)), 0);
    // Each state that can be reached so far has one path, in which the newest bit is on top.
    int32_t paths[viterbi_states] = {};
    for (size_t step = 0; step < steps; ++step) {
        int32_t sizes[3];
        for (size_t k = 0; k < generators(); ++k) {
            const float llr = finite_llr(llrs[step * generators() + k]) * scale();
            sizes[k] =
                static_cast<int32_t>(std::clamp<float>(llr, -max_quantised_llr, max_quantised_llr));
        }
        for (unsigned path = 2u << step; path-- > 0;) {
            const unsigned symbol = table_.trellis.symbol(path << (viterbi_memory - step));
            int32_t cost = paths[path & ((1u << step) - 1)];
            for (size_t k = 0; k < generators(); ++k) {
                cost += symbol >> (generators() - 1 - k) & 1 ? -sizes[k] : sizes[k];
            }
            paths[path] = cost;
        }
    }
    const int32_t least = *std::min_element(paths, paths + (1u << steps));
    std::fill_n(costs_, viterbi_states, hopeless * cost_unit);
    for (unsigned path = 0; path < 1u << steps; ++path) {
        costs_[cost_place(path << (viterbi_memory - steps))] = (paths[path] - least) * cost_unit;
    }
}

float ViterbiSearch::scale() const { return std::ldexp(1.0f, typical_level - exponent_); }

void ViterbiSearch::follow_scale(Span<const float> llrs) {
    const int exponent = exponent_of(llrs, exponent_);
    if (exponent == exponent_) return;
    const double factor = std::ldexp(1.0, exponent_ - exponent);
    const int32_t least = *std::min_element(costs_, costs_ + viterbi_states) & -cost_unit;
    for (int32_t& cost : costs_) {
        const int32_t excess = (cost - least) / cost_unit;
        const double scaled =
            excess < hopeless ? std::min<double>(excess * factor, hopeless) : hopeless;
        cost = static_cast<int32_t>(scaled) * cost_unit;
    }
    exponent_ = exponent;
}

void ViterbiSearch::extend(const float* llrs, size_t strides, Survivors* survivors) {
    const size_t stride_llrs = stride_steps * generators();
    for (size_t first = 0; first < strides; first += segment_strides) {
        const size_t count = std::min(segment_strides, strides - first);
        follow_scale({llrs + first * stride_llrs, count * stride_llrs});
        extend_paths(table_, llrs + first * stride_llrs, scale(), count, costs_, survivors + first);
    }
}

unsigned ViterbiSearch::best_state() const {
    int32_t least = costs_[0];
    for (const int32_t cost : costs_) least = std::min(least, cost);
    unsigned best = 0;
    while (costs_[cost_place(best)] != least) ++best;
    return name_of(best);
}

unsigned trace_back(Span<const Survivors> survivors, unsigned name, uint8_t* bits) {
    for (size_t stride = survivors.size(); stride-- > 0;) {
        if (bits) std::memcpy(bits + stride * stride_steps, bits_of_state(name), stride_steps);
        name = survivors[stride][name] % viterbi_states;
    }
    return name;
}

}  // namespace hqam
