// The integer Viterbi decoder of 64 states, which fills the vectors with the states of one stream.
//
// It stores no decision for each step. The low six bits of a path's cost name the state that the
// path had at the start of the current stride of six steps, and taking the lesser of two costs
// carries that name along. A state is the last six data bits, so the traceback reads one name for
// each stride, and has its bits.
#pragma once

#include <array>

#include "hqam/coding/code.h"

namespace hqam {

inline constexpr int viterbi_memory = 6;
inline constexpr unsigned viterbi_states = 1 << viterbi_memory;
inline constexpr size_t stride_steps = viterbi_memory;
/// The LLRs of a segment share one scale.
inline constexpr size_t segment_strides = 128;

/// Quantised LLRs are clipped here. Costs lie within 36 times this of each other, and drift by at
/// most 72 times this before they are renormalised, which leaves six of 32 bits for the name.
inline constexpr int32_t max_quantised_llr = 1 << 18;

/// For each state at the end of a stride, the name of its survivor's state at the start.
using Survivors = std::array<uint8_t, viterbi_states>;

/// A state's name is its place in `Survivors`, in the order in which vectors store them cheaply.
constexpr unsigned name_of(unsigned state) {
    return (state & 3) | state >> 3 << 2 | (state & 4) << 3;
}

/// `name_of` as a table, which a kernel loads faster than the compiler would build constants.
extern const std::array<int32_t, viterbi_states> state_names;

/// A state's place among the costs: its oldest three bits are the row, and the rest the lane.
constexpr unsigned cost_place(unsigned state) { return (state & 7) << 3 | state >> 3; }

/// A trellis as the kernel takes it. A step's results take the places of its inputs, so three steps
/// combine rows and three combine lanes. After those, each state is back in its place.
struct ButterflyTable {
    explicit ButterflyTable(const Trellis& trellis);

    /// The branch by which a 0 leaves the even state of the butterfly in this row and lane.
    static constexpr unsigned branch(int step, unsigned row, unsigned lane) {
        const unsigned first = row | lane << 3;
        return (first | first << viterbi_memory) >> step & (viterbi_states - 2);
    }

    Trellis trellis;
    /// By step, generator and lane: in row 0, -1 where that branch sends a 1, and otherwise 1.
    alignas(32) int32_t signs[stride_steps][3][8];
    /// By step and row: the generators whose signs differ from those of row 0, the first on top.
    uint8_t flips[stride_steps][8];
};

/// Extends the paths by `strides`, at most a segment. The LLRs are multiplied by `scale`.
void extend_paths(const ButterflyTable& table, const float* llrs, float scale, size_t strides,
                  int32_t* costs, Survivors* survivors);

/// The best path into each state.
class ViterbiSearch {
public:
    static bool takes(const Trellis& trellis);

    /// `table` must outlive the search.
    explicit ViterbiSearch(const ButterflyTable& table) : table_(table) {}

    size_t generators() const { return table_.trellis.columns - 1; }

    void start_anywhere();

    /// Starts in state 0, and takes `steps` steps, fewer than a stride. `llrs` goes on beyond them.
    void start_at_zero(Span<const float> llrs, size_t steps);

    /// Takes whole strides, and writes the survivors of each.
    void extend(const float* llrs, size_t strides, Survivors* survivors);

    /// The name of the state with the least cost.
    unsigned best_state() const;

    /// The parts of `extend`, for a kernel that extends several searches at once. It must call
    /// `follow_scale` with each segment, and may shift all the costs by the same amount.
    void follow_scale(Span<const float> llrs);
    float scale() const;
    int32_t& cost(unsigned state) { return costs_[cost_place(state)]; }

private:
    const ButterflyTable& table_;
    alignas(32) int32_t costs_[viterbi_states] = {};
    int exponent_ = 0;
};

/// Follows the path that ends in the state `name` back through `survivors`, and returns the name of
/// its first state. Unless `bits` is null, it gets the six data bits of each stride.
unsigned trace_back(Span<const Survivors> survivors, unsigned name, uint8_t* bits);

inline constexpr auto state_bits = [] {
    std::array<std::array<uint8_t, 8>, viterbi_states> bits{};
    for (unsigned state = 0; state < viterbi_states; ++state) {
        for (int k = 0; k < viterbi_memory; ++k) bits[name_of(state)][k] = state >> k & 1;
    }
    return bits;
}();

/// The six data bits that lead to the state of this name, oldest first.
inline const uint8_t* bits_of_state(unsigned name) { return state_bits[name].data(); }

}  // namespace hqam
