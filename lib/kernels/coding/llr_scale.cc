#include "coding/llr_scale.h"

#include <cstring>

namespace hqam {
namespace {

constexpr size_t samples = 64;
constexpr float negligible_llr = 1e-30f;
// Known bits are at least 2^6 times the least of the rest, and none of the rest is within 2^3.
constexpr int known_gap = 6;
constexpr int known_clearance = 3;

/// The sizes of some LLRs.
class Sample {
public:
    explicit Sample(Span<const float> llrs) {
        // Hops of the golden ratio cover a buffer evenly, and fall in step with no puncturing.
        constexpr uint32_t hop = 0x9e3779b9;
        for (uint32_t k = 0; k < samples && llrs.size() > samples; ++k) {
            add(llrs[uint64_t{k * hop} * llrs.size() >> 32]);
        }
        if (count_ >= samples / 4) return;
        for (size_t k = 0; k < llrs.size() && count_ < samples; ++k) add(llrs[k]);
    }

    bool empty() const { return count_ == 0; }

    /// The least exponent that no more than this many eighths of the sizes exceed.
    int exponent_below(unsigned eighths) const {
        unsigned biased = 0;
        for (unsigned bit = 128; bit; bit /= 2) {
            uint8_t reaching = 0;
            for (const uint8_t exponent : exponents_) reaching += exponent >= uint8_t(biased + bit);
            if (8 * reaching > eighths * count_) biased += bit;
        }
        return int(biased) - 127;
    }

    /// Drops the sizes above `least` if they are all much the same.
    void drop_if_level_above(float least) {
        const float largest = *std::max_element(sizes_, sizes_ + count_);
        const auto is_between = [=](float size) { return size > least && size < 0.8f * largest; };
        if (std::any_of(sizes_, sizes_ + count_, is_between)) return;
        const size_t count = std::exchange(count_, 0);
        std::fill_n(exponents_, samples, 0);
        for (size_t k = 0; k < count; ++k) {
            if (sizes_[k] <= least) add(sizes_[k]);
        }
    }

private:
    void add(float llr) {
        const float size = std::abs(llr);
        uint32_t bits;
        std::memcpy(&bits, &size, sizeof bits);
        const bool counts = (size > negligible_llr) & (size < certain_llr);
        sizes_[count_] = size;
        exponents_[count_] = counts ? bits >> 23 : 0;
        count_ += counts;
    }

    float sizes_[samples];
    uint8_t exponents_[samples] = {};
    size_t count_ = 0;
};

}  // namespace

std::optional<int> typical_exponent(Span<const float> llrs) {
    Sample sample(llrs);
    if (sample.empty()) return std::nullopt;
    const int upper = sample.exponent_below(2);
    if (upper - sample.exponent_below(7) < known_gap) return upper;
    sample.drop_if_level_above(std::ldexp(1.0f, upper - known_clearance));
    return std::min(upper, sample.exponent_below(2) + known_clearance);
}

}  // namespace hqam
