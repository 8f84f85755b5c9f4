#include "hqam/coding/stream_decoder.h"

#include <algorithm>

#include "coding/viterbi.h"
#include "hqam/core/checks.h"

namespace hqam {
namespace {

// The paths of rate 7/8 take about 150 steps to merge.
constexpr size_t depth_strides = 40;
constexpr size_t segment_steps = segment_strides * stride_steps;
static_assert(StreamDecoder::max_delay == segment_steps + depth_strides * stride_steps);

constexpr size_t max_period = 4096;

std::vector<std::string> checked_pattern(std::vector<std::string> pattern, size_t generators) {
    if (pattern.empty()) pattern.assign(generators, "1");
    require(pattern.size() == generators, "pattern must have a row for each of the ", generators,
            " generators (got ", pattern.size(), ")");
    size_t sent = 0;
    for (const std::string& row : pattern) {
        require(!row.empty() && row.size() <= max_period && row.size() == pattern[0].size() &&
                    row.find_first_not_of("01") == std::string::npos,
                "pattern must have rows of the same length, 1 to ", max_period,
                ", made of 0 and 1 (got '", row, "')");
        sent += std::count(row.begin(), row.end(), '1');
    }
    require(sent >= pattern[0].size(), "pattern must have a rate of 1 or less (got ",
            pattern[0].size(), "/", sent, ")");
    return pattern;
}

const Trellis& checked_trellis(const Trellis& trellis) {
    require(ViterbiSearch::takes(trellis),
            "code must be feed-forward with two or three odd generators from 101 to 177, such as "
            "133,171, to be decoded as a stream");
    return trellis;
}

}  // namespace

class StreamDecoder::State {
public:
    State(const Trellis& trellis, const std::vector<std::string>& given)
        : table_(checked_trellis(trellis)),
          search_(table_),
          segment_(segment_steps * search_.generators()) {
        const auto pattern = checked_pattern(given, search_.generators());
        period_steps_ = pattern[0].size();
        // Repeated until it covers a segment, so that the loop in `place` is seldom left.
        const size_t steps = (segment_steps / period_steps_ + 1) * period_steps_;
        cycle_ = steps * pattern.size();
        for (size_t place = 0; place < cycle_; ++place) {
            const std::string& row = pattern[place % pattern.size()];
            if (row[place / pattern.size() % period_steps_] == '1') places_.push_back(place);
        }
    }

    // The rate is at most 1 over a whole period, though not within one.
    size_t max_bits(size_t llrs) const { return llrs + max_delay + (llrs ? 2 * period_steps_ : 0); }

    size_t decode(Span<const float> llrs, uint8_t* bits) {
        size_t written = 0;
        for (size_t taken = 0; taken < llrs.size();) {
            if (start_ + places_[next_] >= ptrdiff_t(segment_.size())) {
                written += decode_segment(segment_.data(), bits + written);
                clear_segment();
            }
            // Without puncturing, whole segments need no copy.
            while (filled_ == 0 && is_unpunctured() && llrs.size() - taken > segment_.size()) {
                written += decode_segment(&llrs[taken], bits + written);
                taken += segment_.size();
            }
            taken += place(llrs.subspan(taken, llrs.size() - taken));
        }
        return written;
    }

    size_t flush(uint8_t* bits) {
        const size_t steps = (filled_ + search_.generators() - 1) / search_.generators();
        const size_t strides = (steps + stride_steps - 1) / stride_steps;
        search_.extend(segment_.data(), strides, &survivors_[held_]);
        uint8_t padded[max_delay];
        trace_back({survivors_, held_ + strides}, search_.best_state(), padded);
        const size_t count = held_ * stride_steps + steps;
        std::copy_n(padded, count, bits);
        reset();
        return count;
    }

    void reset() {
        search_.start_anywhere();
        std::fill(segment_.begin(), segment_.end(), 0.0f);
        start_ = next_ = filled_ = held_ = 0;
    }

private:
    bool is_unpunctured() const { return places_.size() == cycle_; }

    /// Depunctures LLRs until they, the segment or the cycle ends, and returns their number.
    size_t place(Span<const float> llrs) {
        const int32_t* first = places_.data() + next_;
        const int32_t* last = first + std::min(llrs.size(), places_.size() - next_);
        const size_t count =
            std::lower_bound(first, last, ptrdiff_t(segment_.size()) - start_) - first;
        if (count == 0) return 0;
        float* segment = segment_.data();
        const ptrdiff_t start = start_;
        if (is_unpunctured()) {
            std::copy_n(llrs.data(), count, segment + (start + first[0]));
        } else {
#pragma GCC unroll 8
            for (size_t k = 0; k < count; ++k) segment[start + first[k]] = llrs[k];
        }
        filled_ = start + first[count - 1] + 1;
        next_ = (next_ + count) % places_.size();
        if (next_ == 0) start_ += cycle_;
        return count;
    }

    size_t decode_segment(const float* llrs, uint8_t* bits) {
        search_.extend(llrs, segment_strides, &survivors_[held_]);
        const size_t settled = held_ + segment_strides - depth_strides;
        const unsigned last =
            trace_back({survivors_ + settled, depth_strides}, search_.best_state(), nullptr);
        trace_back({survivors_, settled}, last, bits);
        std::copy_n(survivors_ + settled, depth_strides, survivors_);
        held_ = depth_strides;
        return settled * stride_steps;
    }

    void clear_segment() {
        std::fill(segment_.begin(), segment_.end(), 0.0f);
        start_ -= segment_.size();
        filled_ = 0;
    }

    ButterflyTable table_;
    ViterbiSearch search_;
    alignas(64) Survivors survivors_[depth_strides + segment_strides];
    /// The strides at the start of `survivors_` whose bits are not settled yet.
    size_t held_ = 0;

    /// The LLRs of all generators, of which the first `filled_` have arrived or were punctured.
    std::vector<float> segment_;
    size_t filled_ = 0;

    /// The places that are sent in a cycle of whole periods. The current cycle starts at place
    /// `start_` of the segment, and `next_` of its LLRs have arrived.
    std::vector<int32_t> places_;
    size_t cycle_;
    size_t period_steps_;
    ptrdiff_t start_ = 0;
    size_t next_ = 0;
};

StreamDecoder::StreamDecoder(const Trellis& trellis, const std::vector<std::string>& pattern)
    : state_(std::make_unique<State>(trellis, pattern)) {}

StreamDecoder::StreamDecoder(StreamDecoder&&) noexcept = default;
StreamDecoder& StreamDecoder::operator=(StreamDecoder&&) noexcept = default;
StreamDecoder::~StreamDecoder() = default;

size_t StreamDecoder::max_bits(size_t llrs) const { return state_->max_bits(llrs); }

size_t StreamDecoder::decode(Span<const float> llrs, Span<uint8_t> bits) {
    require(bits.size() >= max_bits(llrs.size()), "bits must have room for ", max_bits(llrs.size()),
            " items (got ", bits.size(), ")");
    return state_->decode(llrs, bits.data());
}

size_t StreamDecoder::flush(Span<uint8_t> bits) {
    require(bits.size() >= max_delay, "bits must have room for ", max_delay, " items (got ",
            bits.size(), ")");
    return state_->flush(bits.data());
}

void StreamDecoder::reset() { state_->reset(); }

}  // namespace hqam
