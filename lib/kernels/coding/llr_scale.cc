#include "coding/llr_scale.h"

#include <cstring>

namespace hqam {
namespace {

constexpr size_t samples = 64;
constexpr float negligible_llr = 1e-30f;
// Known bits are 2^5 times an eighth of the LLRs or more, and no other is within 2^3 of them.
constexpr int known_gap = 5;
constexpr int known_clearance = 3;

bool counts(float size) { return (size > negligible_llr) & (size < certain_llr); }

/// The sizes of some LLRs.
class Sample {
public:
    explicit Sample(Span<const float> llrs) {
        if (llrs.size() > samples) {
            // Hops of the golden ratio cover a buffer evenly, and fall in step with no puncturing.
            constexpr uint32_t hop = 0x9e3779b9;
            for (uint32_t k = 0; k < samples; ++k)
                sizes_[k] = llrs[uint64_t{k * hop} * llrs.size() >> 32];
            keep_below(certain_llr);
            if (count_ >= samples / 4) return;
        }
        size_t found = 0;
        for (size_t k = 0; k < llrs.size() && found < samples; ++k) {
            if (counts(std::abs(llrs[k]))) sizes_[found++] = llrs[k];
        }
        std::fill(sizes_ + found, sizes_ + samples, 0.0f);
        keep_below(certain_llr);
    }

    bool empty() const { return count_ == 0; }

    /// Whether more than this many eighths of the sizes reach 2^exponent.
    bool more_reach(unsigned eighths, int exponent) const {
        const auto biased = static_cast<uint8_t>(std::max(exponent + 127, 1));
        uint8_t reaching = 0;
        for (const uint8_t each : exponents_) reaching += each >= biased;
        return 8 * reaching > eighths * count_;
    }

    /// The exponent of the size that a quarter of them exceed.
    int upper_quartile() const {
        int exponent = -127;
        for (int bit = 128; bit; bit /= 2) exponent += more_reach(2, exponent + bit) * bit;
        return exponent;
    }

    /// Drops the sizes from `least` up if they are all much the same.
    void drop_if_level_above(float least) {
        const float largest = *std::max_element(sizes_, sizes_ + samples);
        const auto is_between = [=](float size) { return size >= least && size < 0.4f * largest; };
        if (std::none_of(sizes_, sizes_ + samples, is_between)) keep_below(least);
    }

private:
    /// Makes 0 of the sizes that are not kept. Floats of one sign are ordered as their bits are.
    void keep_below(float limit) {
        const int32_t least = bits_of(negligible_llr), most = bits_of(limit);
        int32_t bits[samples];
        std::memcpy(bits, sizes_, sizeof bits);
        unsigned count = 0;
        for (size_t k = 0; k < samples; ++k) {
            const int32_t size = bits[k] & INT32_MAX;
            const int32_t is_kept = (size > least) & (size < most);
            bits[k] = size & -is_kept;
            exponents_[k] = bits[k] >> 23;
            count += is_kept;
        }
        std::memcpy(sizes_, bits, sizeof bits);
        count_ = count;
    }

    static int32_t bits_of(float value) {
        int32_t bits;
        std::memcpy(&bits, &value, sizeof bits);
        return bits;
    }

    float sizes_[samples];
    uint8_t exponents_[samples];
    unsigned count_ = 0;
};

}  // namespace

std::optional<LlrScale> llr_scale(Span<const float> llrs) {
    Sample sample(llrs);
    if (sample.empty()) return std::nullopt;
    int exponent = sample.upper_quartile();
    if (!sample.more_reach(7, exponent - known_gap)) {
        sample.drop_if_level_above(std::ldexp(1.0f, exponent - known_clearance));
        exponent = sample.upper_quartile();
    }
    return LlrScale{exponent, !sample.more_reach(5, exponent - 3)};
}

}  // namespace hqam
