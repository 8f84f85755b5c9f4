// Max-log BCJR of eight states in 16-bit integers, a window to a lane. See windows.h.
#if defined(HQAM_CODING_WINDOWED_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CODING_WINDOWED_BCJR_INL_H
#undef HQAM_CODING_WINDOWED_BCJR_INL_H
#else
#define HQAM_CODING_WINDOWED_BCJR_INL_H
#endif

#include "coding/rows-inl.h"
#include "coding/twins.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Each window's `rows` are decoded in `pieces`, none of them shorter than `run_up`.
struct Schedule {
    size_t rows, pieces, run_up;
};

/// What one of the two decoders reads and keeps. The arrays hold rows.
struct Constituent {
    /// The channel's LLRs of the data and of the parity.
    const int16_t* data;
    const int16_t* parity;
    /// `data` plus what the other decoder has added. See `passed_on`.
    int16_t* input;
    /// What the tail says about the last state.
    int16_t last_scores[8];
    /// From the iteration before: the forward scores a run-up before the end of each window, and
    /// the backward scores a run-up after the start of each piece.
    StoredScores* forward_edge;
    StoredScores* backward_edges;
    /// Null unless puncturing has given each state a twin.
    const Twins* twins;
};

/// The scores of the eight states, for the windows from `lane` on.
template <unsigned Feedback, unsigned Generator>
class Scores {
public:
    HWY_INLINE Scores(const Constituent& decoder, size_t lane, const StoredScores& stored)
        : input_(decoder.input + lane), parity_(decoder.parity + lane), lane_(lane) {
        for_each_state([&](unsigned k)
                           HWY_ATTR { of_[k] = hn::Load(shorts, stored.of[k] + lane); });
    }

    HWY_INLINE void store(StoredScores& stored) const {
        for_each_state([&](unsigned k)
                           HWY_ATTR { hn::Store(of_[k], shorts, stored.of[k] + lane_); });
    }

    /// Goes forward through `count` rows from `first`, and calls visit(row) before each.
    template <class Visit>
    HWY_INLINE void run_forward(size_t first, size_t count, Visit visit) {
        repeat(count, [&](size_t k) HWY_ATTR {
            visit(first + k);
            step_forward(first + k);
        });
    }

    /// Goes back through the `count` rows from `first`.
    HWY_INLINE void run_backward(size_t first, size_t count) {
        repeat(count, [&](size_t k) HWY_ATTR {
            step_backward(first + count - 1 - k, [](unsigned, Shorts) {});
        });
    }

    /// The same, given the forward scores of those rows. Calls take(row, ln P(0)/P(1)) for the data
    /// bit of each.
    template <class Take>
    HWY_INLINE void judge_backward(size_t first, size_t count, const StoredScores* forward,
                                   Take take) {
        repeat(count, [&](size_t k) HWY_ATTR {
            const size_t offset = count - 1 - k;
            Shorts best[2];
            step_backward(first + offset, [&](unsigned branch, Shorts onward) HWY_ATTR {
                const unsigned state = branch % 8;
                const Shorts path = hn::Load(shorts, forward[offset].of[state] + lane_) + onward;
                Shorts& kept = best[data_bit(branch)];
                kept = state == 0 ? path : hn::Max(kept, path);
            });
            take(first + offset, best[0] - best[1]);
        });
    }

private:
    static constexpr bool data_bit(unsigned branch) { return __builtin_parity(branch & Feedback); }

    struct Gains {
        Shorts data, parity, both;

        HWY_INLINE Shorts added(unsigned branch, Shorts score) const {
            const bool parity_bit = __builtin_parity(branch & Generator);
            if (data_bit(branch)) return score + (parity_bit ? both : data);
            return parity_bit ? score + parity : score;
        }
    };

    template <class Body>
    static HWY_INLINE void for_each_state(Body body) {
#pragma GCC unroll 8
        for (unsigned state = 0; state < 8; ++state) body(state);
    }

    HWY_INLINE Gains gains_at(size_t row) const {
        const Shorts data = hn::Load(shorts, input_ + row * window_count);
        const Shorts parity = hn::Load(shorts, parity_ + row * window_count);
        return {data, parity, data + parity};
    }

    HWY_INLINE void normalise() {
        const Shorts first = of_[0];
        for_each_state([&](unsigned k) HWY_ATTR { of_[k] = of_[k] - first; });
    }

    template <class Step>
    HWY_INLINE void repeat(size_t count, Step step) {
        const size_t odd = count % steps_between_normalising;
        if (odd) normalise();
#pragma GCC unroll 1
        for (size_t k = 0; k < odd; ++k) step(k);
        for (size_t done = odd; done < count; done += steps_between_normalising) {
            normalise();
#pragma GCC unroll 4
            for (size_t k = 0; k < steps_between_normalising; ++k) step(done + k);
        }
    }

    HWY_INLINE void step_forward(size_t row) {
        const Gains gains = gains_at(row);
        Shorts next[8];
        for_each_state([&](unsigned k) HWY_ATTR {
            const unsigned state = k / 2 + k % 2 * 4, from = k / 2 * 2;
            next[state] = hn::Max(gains.added(2 * state, of_[from]),
                                  gains.added(2 * state + 1, of_[from + 1]));
        });
        for_each_state([&](unsigned k) HWY_ATTR { of_[k] = next[k]; });
    }

    /// Calls visit(branch, score) with the best score from the start of each of the 16 branches.
    template <class Visit>
    HWY_INLINE void step_backward(size_t row, Visit visit) {
        const Gains gains = gains_at(row);
        Shorts next[8];
        for_each_state([&](unsigned k) HWY_ATTR {
            const Shorts low = gains.added(k, of_[k / 2]),
                         high = gains.added(k + 8, of_[k / 2 + 4]);
            next[k] = hn::Max(low, high);
            visit(k, low), visit(k + 8, high);
        });
        for_each_state([&](unsigned k) HWY_ATTR { of_[k] = next[k]; });
    }

    Shorts of_[8];
    const int16_t* input_;
    const int16_t* parity_;
    size_t lane_;
};

/// Each window starts where the one before it ends, and ends where the next one starts.
template <class Scores>
HWY_INLINE void find_edges(const Constituent& decoder, size_t rows, size_t run_up,
                           StoredScores& first, StoredScores& last) {
    StoredScores ends, starts;
    for (size_t lane = 0; lane < window_count; lane += short_lanes) {
        Scores forward(decoder, lane, *decoder.forward_edge);
        forward.run_forward(rows - run_up, run_up, [](size_t) {});
        forward.store(ends);
        Scores backward(decoder, lane, decoder.backward_edges[0]);
        backward.run_backward(0, run_up);
        backward.store(starts);
    }
    for (unsigned state = 0; state < 8; ++state) {
        first.of[state][0] = state ? unreachable_score : 0;
        std::copy_n(ends.of[state], window_count - 1, first.of[state] + 1);
        std::copy_n(starts.of[state] + 1, window_count - 1, last.of[state]);
        last.of[state][window_count - 1] = decoder.last_scores[state];
    }
}

/// The other decoder's input: the channel's LLR plus 3/4 of the extrinsic one. If this decoder
/// `Decides`, the lowest bit is its decision.
template <bool Decides>
HWY_INLINE Shorts passed_on(Shorts data, Shorts input, Shorts odds_against) {
    const hn::RebindToUnsigned<decltype(shorts)> unsigned_shorts;
    const Shorts limit = hn::Set(shorts, max_unscaled_extrinsic);
    const Shorts negated = hn::Clamp(odds_against + input, hn::Neg(limit), limit);
    const Shorts sum = data + hn::MulFixedPoint15(negated, hn::Set(shorts, -3 * (1 << 13)));
    if (!Decides) return sum;
    const auto decision = hn::ShiftRight<15>(hn::BitCast(unsigned_shorts, odds_against));
    return hn::Or(hn::And(sum, hn::Set(shorts, -2)), hn::BitCast(shorts, decision));
}

/// Stands for a RowShuffler where the decoder has its whole input.
struct AlreadyFed {
    void write(size_t, size_t) const {}
    void write_rows(size_t, size_t) const {}
};

/// Writes the other decoder's input, still in this one's order; `output` may be `decoder.input`.
/// `history` has room for the rows of one piece. `feed` writes the input, a run-up ahead of the
/// forward pass, which has loads to spare.
template <class Scores, bool Decides, class Feed>
HWY_NOINLINE HWY_FLATTEN void windowed_bcjr(const Constituent& decoder, Feed feed,
                                            Schedule schedule, StoredScores* history,
                                            int16_t* output) {
    const int16_t *data = decoder.data, *input = decoder.input;
    const size_t rows = schedule.rows, pieces = schedule.pieces, run_up = schedule.run_up;
    StoredScores forward_scores, last_scores;
    feed.write_rows(0, run_up);
    feed.write_rows(rows - run_up, run_up);
    find_edges<Scores>(decoder, rows, run_up, forward_scores, last_scores);
    if (decoder.twins) decoder.twins->choose_starts(forward_scores);
    for (size_t piece = 0; piece < pieces; ++piece) {
        const size_t first = rows * piece / pieces, end = rows * (piece + 1) / pieces;
        const bool is_last = end == rows;
        for (size_t lane = 0; lane < window_count; lane += short_lanes) {
            Scores forward(decoder, lane, forward_scores);
            forward.run_forward(first, end - first, [&](size_t row) HWY_ATTR {
                forward.store(history[row - first]);
                feed.write(std::min(row + run_up, rows - 1), lane);
            });
            forward.store(forward_scores);
        }
        if (decoder.twins) decoder.twins->join_ends(forward_scores, last_scores);
        for (size_t lane = 0; lane < window_count; lane += short_lanes) {
            Scores backward(decoder, lane,
                            is_last ? last_scores : decoder.backward_edges[piece + 1]);
            if (!is_last) backward.run_backward(end, run_up);
            const auto pass_on = [&](size_t row, Shorts odds_against) HWY_ATTR {
                const size_t place = row * window_count + lane;
                hn::Store(passed_on<Decides>(hn::Load(shorts, data + place),
                                             hn::Load(shorts, input + place), odds_against),
                          shorts, output + place);
            };
            backward.judge_backward(first + run_up, end - first - run_up, history + run_up,
                                    pass_on);
            backward.store(decoder.backward_edges[piece]);
            backward.judge_backward(first, run_up, history, pass_on);
        }
        if (is_last) *decoder.forward_edge = history[rows - run_up - first];
    }
}

/// Whether the decisions in a decoder's `output` are those of the other, which are in its `input`.
HWY_INLINE bool decide_alike(const int16_t* input, const int16_t* output, size_t size) {
    for (size_t place = 0; place < size; place += short_lanes) {
        const Shorts changes =
            hn::Xor(hn::Load(shorts, input + place), hn::Load(shorts, output + place));
        if (!hn::AllFalse(shorts, hn::TestBit(changes, hn::Set(shorts, 1)))) return false;
    }
    return true;
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
