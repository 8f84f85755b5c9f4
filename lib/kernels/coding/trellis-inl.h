// Viterbi and BCJR, a frame to a lane. LLRs come step by step, a vector for each column.
#if defined(HQAM_CODING_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CODING_TRELLIS_INL_H
#undef HQAM_CODING_TRELLIS_INL_H
#else
#define HQAM_CODING_TRELLIS_INL_H
#endif

#include <array>

#include "core/beliefs-inl.h"
#include "hqam/coding/code.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Any trellis, as a table.
template <int Columns>
class AnyTrellis {
public:
    static constexpr int columns = Columns;
    static constexpr unsigned max_states = 1 << Trellis::max_memory;

    explicit AnyTrellis(const Trellis& trellis) : states_(trellis.states()) {
        for (unsigned branch = 0; branch < 2 * states_; ++branch)
            symbols_[branch] = trellis.symbol(branch);
    }

    unsigned states() const { return states_; }
    unsigned symbol(unsigned branch) const { return symbols_[branch]; }

    template <class Body>
    HWY_INLINE void for_each_state(Body body) const {
        for (unsigned state = 0; state < states_; ++state) body(state);
    }

private:
    unsigned states_;
    uint8_t symbols_[2 * max_states];
};

/// A trellis known to the compiler, which then unrolls it and keeps its costs in registers.
template <int Memory, unsigned... Masks>
struct KnownTrellis {
    static constexpr int columns = sizeof...(Masks);
    static constexpr unsigned max_states = 1 << Memory;
    static constexpr Trellis trellis{Memory, columns, {Masks...}};

    static bool matches(const Trellis& other) {
        return other.memory == Memory &&
               std::equal(other.masks, other.masks + Trellis::max_columns, trellis.masks);
    }

    static constexpr unsigned states() { return max_states; }

    static HWY_INLINE unsigned symbol(unsigned branch) {
        unsigned bits = 0;
        ((bits = bits << 1 | __builtin_parity(branch & Masks)), ...);
        return bits;
    }

    template <class Body>
    static HWY_INLINE void for_each_state(Body body) {
#pragma GCC unroll 64
        for (unsigned state = 0; state < max_states; ++state) body(state);
    }
};

constexpr float impossible = 1e30f;

template <class Shape>
HWY_INLINE void start_at_zero(const Shape& shape, Floats* costs) {
    shape.for_each_state([&](unsigned state)
                             HWY_ATTR { costs[state] = all(state ? impossible : 0); });
}

/// Now and then takes the least cost out of all, so that float32 keeps its precision.
template <class Shape>
HWY_INLINE void renormalise(const Shape& shape, size_t step, Floats* costs) {
    if (step % 16 != 0) return;
    Floats least = costs[0];
    shape.for_each_state([&](unsigned state) HWY_ATTR { least = hn::Min(least, costs[state]); });
    shape.for_each_state([&](unsigned state) HWY_ATTR { costs[state] = costs[state] - least; });
}

/// One step forward: next[state] = merge(state, cost by its even branch, cost by its odd one).
template <class Shape, class Merge>
HWY_INLINE void advance(const Shape& shape, const Floats* llrs, const Floats* HWY_RESTRICT costs,
                        Floats* HWY_RESTRICT next, Merge merge) {
    Floats symbol_costs[1 << Shape::columns];
    prior_costs<Shape::columns>(llrs, 1, symbol_costs);
    shape.for_each_state([&](unsigned state) HWY_ATTR {
        const unsigned from = 2 * state & (shape.states() - 1);
        next[state] = merge(state, costs[from] + symbol_costs[shape.symbol(2 * state)],
                            costs[from + 1] + symbol_costs[shape.symbol(2 * state + 1)]);
    });
}

inline size_t decision_words(unsigned states) { return (states + 31) / 32; }

/// Writes the most likely data bits as +-1. `decisions` holds `decision_words` for every step.
template <class Shape>
HWY_NOINLINE void viterbi(const Shape& shape, const Code& code, const Floats* llrs,
                          Words* decisions, Floats* data) {
    const size_t steps = code.steps();
    const size_t width = decision_words(shape.states());
    Floats buffers[2][Shape::max_states];
    start_at_zero(shape, buffers[0]);
    for (size_t step = 0; step < steps; ++step) {
        Words odd_won = hn::Zero(words);
        Floats* next = buffers[(step + 1) % 2];
        advance(shape, llrs + step * Shape::columns, buffers[step % 2], next,
                [&](unsigned state, Floats even, Floats odd) HWY_ATTR {
                    if (state % 32 == 0) odd_won = hn::Zero(words);
                    odd_won =
                        select(odd < even, hn::Or(odd_won, all_words(1u << state % 32)), odd_won);
                    if (state % 32 == 31 || state + 1 == shape.states()) {
                        decisions[step * width + state / 32] = odd_won;
                    }
                    return hn::Min(even, odd);
                });
        renormalise(shape, step, next);
    }

    Words state = hn::Zero(words);
    Floats least = buffers[steps % 2][0];
    for (unsigned last = 1; !code.is_terminated() && last < shape.states(); ++last) {
        state = select(buffers[steps % 2][last] < least, all_words(last), state);
        least = hn::Min(least, buffers[steps % 2][last]);
    }
    const Words one = all_words(1);
    const Words data_mask = all_words(code.trellis().masks[0]);
    for (size_t step = steps; step-- > 0;) {
        Words word = decisions[step * width];
        for (unsigned k = 1; k < width; ++k) {
            word = hn::IfThenElse(hn::ShiftRight<5>(state) == all_words(k),
                                  decisions[step * width + k], word);
        }
        const Words branch =
            hn::Or(state + state, hn::And(word >> hn::And(state, all_words(31)), one));
        Words parity = hn::And(branch, data_mask);
        parity = hn::Xor(parity, hn::ShiftRight<8>(parity));
        parity = hn::Xor(parity, hn::ShiftRight<4>(parity));
        parity = hn::Xor(parity, hn::ShiftRight<2>(parity));
        parity = hn::Xor(parity, hn::ShiftRight<1>(parity));
        data[step] = flip_sign(all(-1), from_bits(hn::ShiftLeft<31>(parity)));
        state = hn::And(branch, all_words(shape.states() - 1));
    }
}

/// Writes the posterior LLRs of the first `Wanted` columns, `Wanted` to a step.
/// `forward` holds a vector for each state at each step, and one step more.
template <class Belief, int Wanted, class Shape>
HWY_NOINLINE void bcjr(const Shape& shape, const Code& code, const Floats* llrs, Floats* forward,
                       Floats* posteriors) {
    const size_t steps = code.steps();
    const unsigned states = shape.states();
    start_at_zero(shape, forward);
    for (size_t step = 0; step < steps; ++step) {
        Floats* next = forward + (step + 1) * states;
        advance(shape, llrs + step * Shape::columns, next - states, next,
                [](unsigned, Floats even, Floats odd)
                    HWY_ATTR { return either<Belief>(even, odd); });
        renormalise(shape, step, next);
    }

    Floats backward[Shape::max_states];
    Floats earlier[Shape::max_states];
    shape.for_each_state([&](unsigned state) HWY_ATTR {
        backward[state] = all(state && code.is_terminated() ? impossible : 0);
    });
    for (size_t step = steps; step-- > 0;) {
        Floats symbol_costs[1 << Shape::columns];
        prior_costs<Shape::columns>(llrs + step * Shape::columns, 1, symbol_costs);
        Belief symbols[1 << Wanted];
        for (Belief& symbol : symbols) symbol = Belief::of(all(impossible));
        shape.for_each_state([&](unsigned state) HWY_ATTR {
            const auto follow = [&](unsigned branch) HWY_ATTR {
                const Floats onward = symbol_costs[shape.symbol(branch)] + backward[branch / 2];
                Belief& sum = symbols[shape.symbol(branch) >> (Shape::columns - Wanted)];
                sum = sum.plus(Belief::of(forward[step * states + state] + onward));
                return onward;
            };
            const Floats by_zero = follow(state);
            earlier[state] = either<Belief>(by_zero, follow(state + states));
        });
        shape.for_each_state([&](unsigned state) HWY_ATTR { backward[state] = earlier[state]; });
        renormalise(shape, step, backward);
        marginalise<Wanted>(symbols, posteriors + step * Wanted, 1);
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
