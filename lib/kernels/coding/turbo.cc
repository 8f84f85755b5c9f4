// The integer turbo decoder, which fills the vectors with windows of one frame.
#include <numeric>

#include "coding/llr_scale.h"
#include "coding/plan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/turbo.cc"
#include <hwy/foreach_target.h>

#include "coding/quantise-inl.h"
#include "coding/windowed_bcjr-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {
namespace {

// Typical LLRs become 2^6 to 2^7, or twice that where the weak ones matter more than clipping.
constexpr int usual_level = 6;
// A window is decoded in pieces, so that the forward scores stay in the first-level cache.
constexpr size_t piece_steps = 96;
constexpr size_t run_up_in_fades = 96;

/// Whether some stretch of the data is so weak that the least run-up would learn little from it.
bool has_long_fade(const int16_t* data, size_t rows) {
    HWY_ALIGN int16_t sums[window_count];
    int64_t total = 0, count = 0, least = INT16_MAX;
    for (size_t first = 0; first + least_run_up <= rows; first += least_run_up) {
        for (size_t lane = 0; lane < window_count; lane += short_lanes) {
            Shorts sum = hn::Zero(shorts);
            for (size_t row = first; row < first + least_run_up; ++row) {
                sum = sum + hn::Abs(hn::Load(shorts, data + row * window_count + lane));
            }
            hn::Store(sum, shorts, sums + lane);
        }
        total += std::accumulate(sums, sums + window_count, 0);
        least = std::min<int64_t>(least, *std::min_element(sums, sums + window_count));
        count += window_count;
    }
    return 4 * least * count < total;
}

class TurboDecoder {
public:
    TurboDecoder(const Code& code, Workspace& workspace)
        : code_(code),
          placement_(code.plan()->placement),
          windows_(*code.plan()->windows),
          edge_count_(2 * (1 + most_pieces())) {
        const size_t size = windows_.size();
        // Beyond the steps come the tails, a spare place, and the rest of the last vector.
        const size_t timed_size = 3 * size + 32;
        const size_t values = 7 * size + timed_size + code.code_bits() + 32;
        const size_t scores = edge_count_ + windows_.rows();
        edges_ = static_cast<StoredScores*>(
            workspace.reserve(scores * sizeof(StoredScores) + values * sizeof(int16_t)));
        channel_ = reinterpret_cast<int16_t*>(edges_ + scores);
        history_ = edges_ + edge_count_;
        interleaved_data_ = channel_ + 3 * size;
        output_ = channel_ + 4 * size;
        timed_ = channel_ + 7 * size;
        quantised_ = timed_ + timed_size;
        for (int k = 0; k < 2; ++k) {
            StoredScores* edges = edges_ + k * edge_count_ / 2;
            const auto& twins = code.plan()->twins[k];
            halves_[k] = {k ? interleaved_data_ : channel_,
                          channel_ + (1 + k) * size,
                          channel_ + (5 + k) * size,
                          {},
                          edges,
                          edges + 1,
                          twins ? &*twins : nullptr};
        }
        std::fill_n(timed_, 3 * windows_.padding(), -max_channel_llr);
    }

    /// The LLRs of the `next` frame, if there is one, are brought into the cache meanwhile.
    void decode(const float* llrs, Span<const float> next, const DecoderSettings& settings,
                uint8_t* bits) {
        load(llrs);
        // Each decoder writes over its input, unless the two are to be compared.
        int16_t* const outputs[] = {halves_[0].input,
                                    settings.early_stop ? output_ : halves_[1].input};
        for (int iteration = 0; iteration < settings.iterations; ++iteration) {
            const bool may_be_last = settings.early_stop || iteration + 1 == settings.iterations;
            const auto turn =
                may_be_last ? &TurboDecoder::take_turn<true> : &TurboDecoder::take_turn<false>;
            (this->*turn)(0, iteration ? outputs[1] : nullptr, outputs[0]);
            prefetch_part(next);
            (this->*turn)(1, outputs[0], outputs[1]);
            prefetch_part(next);
            if (settings.early_stop && decide_alike(halves_[1].input, output_, windows_.size()))
                break;
        }
        reorder(windows_.into(0), outputs[1], halves_[0].input);
        store(bits);
    }

private:
    size_t most_pieces() const { return (windows_.rows() - 1) / piece_steps + 1; }

    void load(const float* llrs) {
        const LlrScale scale = llr_scale({llrs, code_.code_bits()}).value_or(LlrScale{});
        const float usual = std::ldexp(1.0f, usual_level - scale.exponent) / placement_.copies();
        sort_into_rows(llrs, scale.many_are_weak ? 2 * usual : usual);
        const size_t rows = windows_.rows();
        // Twins need the forward scores of a whole window at once.
        schedule_ = {rows, halves_[0].twins || halves_[1].twins ? 1 : most_pieces(), least_run_up};
        if (has_long_fade(channel_, rows)) {
            schedule_ = {rows, 1, std::min(rows, run_up_in_fades)};
            if (!scale.many_are_weak) sort_into_rows(llrs, 2 * usual);
        }
        reorder(windows_.into(1), channel_, interleaved_data_);
        std::copy_n(channel_, windows_.size(), halves_[0].input);
        std::fill_n(edges_, edge_count_, StoredScores{});
        for (int k = 0; code_.is_terminated() && k < 2; ++k) {
            score_tail(timed_ + 3 * windows_.size() + 2 * k, halves_[k].last_scores);
        }
    }

    void sort_into_rows(const float* llrs, float scale) {
        sort_by_time(llrs, scale);
        const size_t rows = windows_.rows(), size = windows_.size();
        const int16_t* timed = timed_;
        int16_t* channel = channel_;
        for_each_tile(rows, [=](size_t row, size_t lane) HWY_ATTR {
#pragma GCC unroll 3
            for (size_t first = 0; first < 24; first += 8) {
                windows_to_rows(timed + 3 * (lane * rows + row) + first, 3 * rows, [=](size_t k) {
                    const size_t stream = (first + k) % 3, step = (first + k) / 3;
                    return channel + stream * size + (row + step) * window_count + lane;
                });
            }
        });
    }

    void sort_by_time(const float* llrs, float scale) {
        const hn::Rebind<int16_t, decltype(integers)> narrow;
        int16_t* sorted = timed_ + 3 * windows_.padding();
        int16_t* quantised = placement_.buffer_size() ? quantised_ : sorted;
        for_each_quantised(llrs, code_.code_bits(), scale, max_channel_llr,
                           [&](size_t first, auto values) HWY_ATTR {
                               hn::StoreU(hn::DemoteTo(narrow, values), narrow, quantised + first);
                           });
        placement_.sort(quantised, sorted, [](int a, int b) {
            return static_cast<int16_t>(std::clamp<int>(a + b, -max_channel_llr, max_channel_llr));
        });
    }

    /// From each state, one path of three steps leads to state 0.
    void score_tail(const int16_t* llrs, int16_t* scores) const {
        for (unsigned state = 0; state < 8; ++state) {
            scores[state] = 0;
            for (int step = 0; step < 3; ++step) {
                const unsigned symbol = code_.trellis().symbol(state >> step);
                scores[state] += (symbol >> 1) * llrs[4 * step] + (symbol & 1) * llrs[4 * step + 1];
            }
        }
    }

    /// `passed` is the other decoder's output, or null at the first turn.
    template <bool Decides>
    void take_turn(int decoder, const int16_t* passed, int16_t* output) {
        const Constituent& half = halves_[decoder];
        const Reordering& order = windows_.into(decoder);
        const auto run = [&](auto feed) HWY_ATTR {
            if (code_.trellis().masks[0] == 013)
                return windowed_bcjr<Scores<013, 015>, Decides>(half, feed, schedule_, history_,
                                                                output);
            windowed_bcjr<Scores<017, 015>, Decides>(half, feed, schedule_, history_, output);
        };
        if (passed && RowShuffler::takes(order)) return run(RowShuffler(order, passed, half.input));
        if (passed) reorder(order, passed, half.input);
        run(AlreadyFed());
    }

    /// A little after each turn, so that the processor does not wait for it.
    void prefetch_part(Span<const float>& llrs) const {
        const size_t count = std::min(llrs.size(), code_.code_bits() / 12);
        for (size_t k = 0; k < count; k += 64 / sizeof(float)) __builtin_prefetch(&llrs[k], 0, 2);
        llrs = llrs.subspan(count, llrs.size() - count);
    }

    void store(uint8_t* HWY_RESTRICT bits) const {
        const int16_t* decided = halves_[0].input;
        int16_t* timed = output_;
        const size_t rows = windows_.rows();
        for_each_tile(rows, [=](size_t row, size_t lane) HWY_ATTR {
            rows_to_windows(decided + row * window_count + lane, timed + lane * rows + row, rows);
        });
        std::transform(timed + windows_.padding(), timed + windows_.size(), bits,
                       [](int16_t value) { return value & 1; });
    }

    const Code& code_;
    const Placement& placement_;
    const Windows& windows_;
    Constituent halves_[2];
    Schedule schedule_ = {};
    size_t edge_count_;
    StoredScores* edges_;
    StoredScores* history_;
    /// The LLRs in the order in which they were sent, then by time, and then as three sets of rows.
    int16_t* quantised_;
    int16_t* timed_;
    int16_t* channel_;
    int16_t* interleaved_data_;
    int16_t* output_;
};

}  // namespace

void decode_turbo(const Code& code, const DecoderSettings& settings, Span<const float> llrs,
                  Span<uint8_t> bits, Workspace& workspace) {
    TurboDecoder decoder(code, workspace);
    for (size_t frame = 0; frame < bits.size() / code.data_bits(); ++frame) {
        const size_t first = frame * code.code_bits(), next = first + code.code_bits();
        decoder.decode(&llrs[first],
                       llrs.subspan(next, std::min(code.code_bits(), llrs.size() - next)), settings,
                       &bits[frame * code.data_bits()]);
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(decode_turbo);
}  // namespace

void decode_turbo_frames(const Code& code, const DecoderSettings& settings, Span<const float> llrs,
                         Span<uint8_t> bits, Workspace& workspace) {
    HWY_DYNAMIC_DISPATCH(decode_turbo)(code, settings, llrs, bits, workspace);
}

}  // namespace hqam
#endif
