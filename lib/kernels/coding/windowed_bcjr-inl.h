// Max-log BCJR of eight states in 16-bit integers, a window to a lane. See windows.h.
#if defined(HQAM_CODING_WINDOWED_BCJR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CODING_WINDOWED_BCJR_INL_H
#undef HQAM_CODING_WINDOWED_BCJR_INL_H
#else
#define HQAM_CODING_WINDOWED_BCJR_INL_H
#endif

#include "coding/twins.h"
#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

constexpr hn::CappedTag<int16_t, window_count> shorts;
constexpr size_t short_lanes = hn::MaxLanes(shorts);
using Shorts = hn::Vec<decltype(shorts)>;

/// Each window's `rows` are decoded in `pieces`, none of them shorter than `run_up`.
struct Schedule {
    size_t rows, pieces, run_up;
};

/// What one of the two decoders reads and keeps. The arrays hold rows.
struct Constituent {
    /// The channel's LLRs of the data and of the parity.
    const int16_t* data;
    const int16_t* parity;
    /// `data` plus what the other decoder has added. Its lowest bit is the other's decision.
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

    /// Goes back through the `count` rows from `first`. Calls visit(row, onward) with the best
    /// score from the start of each of the row's 16 branches.
    template <class Visit>
    HWY_INLINE void run_backward(size_t first, size_t count, Visit visit) {
        repeat(count, [&](size_t k) HWY_ATTR {
            const size_t row = first + count - 1 - k;
            const Gains gains = gains_at(row);
            Shorts onward[16];
#pragma GCC unroll 16
            for (unsigned branch = 0; branch < 16; ++branch) {
                onward[branch] = gains.added(branch, of_[branch / 2]);
            }
            visit(row, onward);
            for_each_state([&](unsigned k)
                               HWY_ATTR { of_[k] = hn::Max(onward[k], onward[k + 8]); });
        });
    }

    /// ln P(0)/P(1) of a row's data bit.
    static HWY_INLINE Shorts odds_against(const int16_t* forward, const Shorts* onward) {
        Shorts best[2][2];
        for_each_state([&](unsigned k) HWY_ATTR {
            const Shorts start = hn::Load(shorts, forward + k * window_count);
            for (const unsigned branch : {k, k + 8}) {
                Shorts& kept = best[data_bit(branch)][k % 2];
                kept = k < 2 ? start + onward[branch] : hn::Max(kept, start + onward[branch]);
            }
        });
        return hn::Max(best[0][0], best[0][1]) - hn::Max(best[1][0], best[1][1]);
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
        backward.run_backward(0, run_up, [](size_t, const Shorts*) {});
        backward.store(starts);
    }
    for (unsigned state = 0; state < 8; ++state) {
        first.of[state][0] = state ? unreachable_score : 0;
        std::copy_n(ends.of[state], window_count - 1, first.of[state] + 1);
        std::copy_n(starts.of[state] + 1, window_count - 1, last.of[state]);
        last.of[state][window_count - 1] = decoder.last_scores[state];
    }
}

/// Writes ln P(0)/P(1) of each data bit. `history` has room for the rows of one piece.
template <class Scores>
HWY_NOINLINE HWY_FLATTEN void windowed_bcjr(const Constituent& decoder, Schedule schedule,
                                            StoredScores* history, int16_t* odds_against) {
    const size_t rows = schedule.rows, pieces = schedule.pieces, run_up = schedule.run_up;
    StoredScores forward_scores, last_scores;
    find_edges<Scores>(decoder, rows, run_up, forward_scores, last_scores);
    if (decoder.twins) decoder.twins->choose_starts(forward_scores);
    for (size_t piece = 0; piece < pieces; ++piece) {
        const size_t first = rows * piece / pieces, end = rows * (piece + 1) / pieces;
        const bool is_last = end == rows;
        for (size_t lane = 0; lane < window_count; lane += short_lanes) {
            Scores forward(decoder, lane, forward_scores);
            forward.run_forward(first, end - first,
                                [&](size_t row) HWY_ATTR { forward.store(history[row - first]); });
            forward.store(forward_scores);
        }
        if (decoder.twins) decoder.twins->join_ends(forward_scores, last_scores);
        for (size_t lane = 0; lane < window_count; lane += short_lanes) {
            Scores backward(decoder, lane,
                            is_last ? last_scores : decoder.backward_edges[piece + 1]);
            if (!is_last) backward.run_backward(end, run_up, [](size_t, const Shorts*) {});
            const auto judge = [&](size_t row, const Shorts* onward) HWY_ATTR {
                hn::Store(Scores::odds_against(history[row - first].of[0] + lane, onward), shorts,
                          odds_against + row * window_count + lane);
            };
            backward.run_backward(first + run_up, end - first - run_up, judge);
            backward.store(decoder.backward_edges[piece]);
            backward.run_backward(first, run_up, judge);
        }
        if (is_last) *decoder.forward_edge = history[rows - run_up - first];
    }
}

/// Turns the result of `windowed_bcjr` into the other decoder's input, still in this one's order:
/// the channel's LLR plus 3/4 of the extrinsic one. Returns whether the two decide alike.
HWY_INLINE bool pass_on(const Constituent& decoder, size_t rows, int16_t* values) {
    const hn::RebindToUnsigned<decltype(shorts)> unsigned_shorts;
    const int16_t *inputs = decoder.input, *data = decoder.data;
    const Shorts one = hn::Set(shorts, 1), limit = hn::Set(shorts, max_unscaled_extrinsic);
    Shorts disagreements = hn::Zero(shorts);
    for (size_t place = 0; place < rows * window_count; place += short_lanes) {
        const Shorts input = hn::Load(shorts, inputs + place);
        const Shorts against = hn::Load(shorts, values + place);
        const Shorts decision =
            hn::BitCast(shorts, hn::ShiftRight<15>(hn::BitCast(unsigned_shorts, against)));
        const Shorts negated = hn::Clamp(against + input, hn::Neg(limit), limit);
        const Shorts quarter = hn::ShiftRight<2>(negated + hn::Set(shorts, 2));
        const Shorts sum = hn::Load(shorts, data + place) - negated + quarter;
        hn::Store(hn::Or(hn::AndNot(one, sum), decision), shorts, values + place);
        disagreements = hn::Or(disagreements, hn::Xor(input, decision));
    }
    return hn::AllTrue(shorts, hn::And(disagreements, one) == hn::Zero(shorts));
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
