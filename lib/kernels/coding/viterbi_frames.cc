// Frames through the integer Viterbi decoder. A full vector of frames of the code 133,171 takes a
// lane each, which needs no shuffles. The arithmetic is that of butterflies.cc, and so are the
// bits.
#include <cstring>

#include "coding/llr_scale.h"
#include "coding/plan.h"
#include "coding/viterbi.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/viterbi_frames.cc"
#include <hwy/foreach_target.h>

#include "coding/quantise-inl.h"
#include "coding/survivors-inl.h"
#include "core/columns-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {
namespace {

using Costs = hn::Vec<decltype(integers)>;

constexpr Trellis common_code{viterbi_memory, 3, {viterbi_states, 0133, 0171}};
constexpr size_t stride_llrs = 2 * stride_steps;
// Few enough that their LLRs stay in the first-level cache.
constexpr size_t piece_strides = 16;
// Costs drift twice as fast as in butterflies.cc, since a 0 costs nothing here.
constexpr size_t strides_between_renormalising = 2;

bool is_common_code(const Trellis& trellis) {
    return trellis.columns == 3 &&
           std::is_permutation(trellis.masks, trellis.masks + 3, common_code.masks);
}

/// `ones` holds the cost of a 1 from each generator; that of 133 is ones[first].
HWY_NOINLINE void take_three_steps(const Costs* ones, bool first, const Costs* HWY_RESTRICT from,
                                   Costs* HWY_RESTRICT to) {
    Costs symbol_costs[3][4];
    for (int step = 0; step < 3; ++step) {
        symbol_costs[step][2] = ones[2 * step + first];
        symbol_costs[step][1] = ones[2 * step + !first];
        symbol_costs[step][3] = ones[2 * step] + ones[2 * step + 1];
    }
#pragma GCC unroll 8
    for (unsigned group = 0; group < 8; ++group) {
        Costs rows[8];
#pragma GCC unroll 8
        for (unsigned row = 0; row < 8; ++row) rows[row] = from[8 * group + row];
#pragma GCC unroll 3
        for (int step = 0; step < 3; ++step) {
            const auto along = [&](unsigned symbol, Costs cost) HWY_ATTR {
                return symbol ? cost + symbol_costs[step][symbol] : cost;
            };
#pragma GCC unroll 8
            for (unsigned row = 0; row < 8; ++row) {
                if (row >> step & 1) continue;
                const unsigned branch = ButterflyTable::branch(step, row, group);
                const unsigned symbol = 2 * __builtin_parity(branch & common_code.masks[1]) +
                                        __builtin_parity(branch & common_code.masks[2]);
                const Costs even = rows[row], odd = rows[row | 1 << step];
                rows[row] = hn::Min(along(symbol, even), along(3 - symbol, odd));
                rows[row | 1 << step] = hn::Min(along(3 - symbol, even), along(symbol, odd));
            }
        }
#pragma GCC unroll 8
        for (unsigned row = 0; row < 8; ++row) to[8 * row + group] = rows[row];
    }
}

/// Stores the names in the costs, and gives each cost its own state's name instead.
template <bool Renormalise>
HWY_NOINLINE void rename(Costs* HWY_RESTRICT costs, Costs* HWY_RESTRICT survivors) {
    const Costs without_name = hn::Set(integers, -int32_t{viterbi_states});
    const Costs first = Renormalise ? hn::And(costs[0], without_name) : hn::Zero(integers);
#pragma GCC unroll 16
    for (unsigned state = 0; state < viterbi_states; state += 4) {
        survivors[name_of(state) / 4] = low_bytes(integers, costs + state);
        for (unsigned k = state; k < state + 4; ++k) {
            costs[k] =
                hn::Or(hn::And(costs[k] - first, without_name), hn::Set(integers, state_names[k]));
        }
    }
}

/// The searches of `lanes` frames.
class Batch {
public:
    Batch(const Trellis& trellis, ViterbiSearch* searches, Costs* survivors)
        : first_(trellis.masks[1] != common_code.masks[1]),
          searches_(searches),
          survivors_(survivors) {}

    void extend(const float* const* llrs, size_t strides) {
        for (size_t first = 0; first < strides; first += segment_strides) {
            extend_segment(llrs, first, std::min(first + segment_strides, strides));
        }
    }

    /// Like the function `trace_back`, for the strides from `first` to `end` of each frame.
    HWY_NOINLINE void trace_back(size_t first, size_t end, unsigned* names, uint8_t* bits,
                                 size_t spacing) const {
        for (size_t stride = end; stride-- > first;) {
            const auto* stored = reinterpret_cast<const uint8_t*>(survivors_ + stride * 16);
#pragma GCC unroll 8
            for (size_t lane = 0; lane < lanes; ++lane) {
                const unsigned name = names[lane];
                if (bits) {
                    std::memcpy(bits + lane * spacing + stride * stride_steps, bits_of_state(name),
                                stride_steps);
                }
                names[lane] = stored[(name / 4 * lanes + lane) * 4 + name % 4] % viterbi_states;
            }
        }
    }

private:
    void extend_segment(const float* const* llrs, size_t first, size_t end) {
        HWY_ALIGN int32_t stored[viterbi_states][lanes];
        HWY_ALIGN float scales[lanes];
        for (size_t lane = 0; lane < lanes; ++lane) {
            ViterbiSearch& search = searches_[lane];
            search.follow_scale({llrs[lane] + first * stride_llrs, (end - first) * stride_llrs});
            scales[lane] = search.scale();
            for (unsigned state = 0; state < viterbi_states; ++state) {
                stored[state][lane] = search.cost(state) - search.cost(0) + name_of(state);
            }
        }
        auto* costs = reinterpret_cast<Costs*>(stored);
        for (size_t piece = first; piece < end; piece += piece_strides) {
            const size_t count = std::min(piece_strides, end - piece);
            Costs ones[piece_strides * stride_llrs], halfway[viterbi_states];
            load(llrs, piece * stride_llrs, count * stride_llrs, hn::Load(floats, scales), ones);
            for (size_t k = 0; k < count; ++k) {
                take_three_steps(ones + k * stride_llrs, first_, costs, halfway);
                take_three_steps(ones + k * stride_llrs + 6, first_, halfway, costs);
                Costs* survivors = survivors_ + (piece + k) * 16;
                (k + 1) % strides_between_renormalising ? rename<false>(costs, survivors)
                                                        : rename<true>(costs, survivors);
            }
        }
        for (unsigned state = 0; state < viterbi_states; ++state) {
            for (size_t lane = 0; lane < lanes; ++lane) {
                searches_[lane].cost(state) = stored[state][lane] - name_of(state);
            }
        }
    }

    /// How much more a 1 costs than a 0: minus twice the LLR.
    static HWY_NOINLINE HWY_FLATTEN void load(const float* const* llrs, size_t start, size_t size,
                                              Floats scales, Costs* ones) {
        for_each_vector(size, [&](size_t first, size_t count) HWY_ATTR {
            Floats tile[lanes];
            for (size_t lane = 0; lane < lanes; ++lane) {
                float spare[lanes];
                tile[lane] = hn::LoadU(floats, padded(llrs[lane] + start + first, count, spare));
            }
            transpose(tile);
            for (size_t k = 0; k < lanes; ++k) {
                ones[first + k] = hn::ShiftLeft<viterbi_memory + 1>(
                    quantised(tile[k], hn::Neg(scales), max_quantised_llr));
            }
        });
    }

    bool first_;
    ViterbiSearch* searches_;
    /// For each stride, 16 vectors with the names of four states in each lane.
    Costs* survivors_;
};

/// A frame is a `lead` of fewer than six steps, and then whole strides. Its tail is the last one.
class FrameDecoder {
public:
    FrameDecoder(const Code& code, size_t frames_at_once, Workspace& workspace)
        : code_(code),
          placement_(code.plan()->placement),
          generators_(code.trellis().columns - 1),
          strides_(code.steps() / stride_steps),
          data_strides_(code.data_bits() / stride_steps),
          lead_(code.steps() % stride_steps) {
        const size_t buffers = frames_at_once * placement_.buffer_size();
        survivors_ = static_cast<Survivors*>(workspace.reserve(
            frames_at_once * strides_ * sizeof(Survivors) + buffers * sizeof(float)));
        buffers_ = reinterpret_cast<float*>(survivors_ + frames_at_once * strides_);
    }

    void decode_one(const float* llrs, uint8_t* data) {
        ViterbiSearch search(*code_.plan()->butterflies);
        search.extend(start(search, llrs, 0), strides_, survivors_);
        const unsigned last = trace_back({survivors_ + data_strides_, strides_ - data_strides_},
                                         last_state(search), nullptr);
        write_lead(trace_back({survivors_, data_strides_}, last, data + lead_), data);
    }

    void decode_batch(const float* llrs, uint8_t* data) {
        auto searches =
            copies(ViterbiSearch(*code_.plan()->butterflies), std::make_index_sequence<lanes>());
        const float* sorted[lanes];
        for (size_t lane = 0; lane < lanes; ++lane) {
            sorted[lane] = start(searches[lane], llrs + lane * code_.code_bits(), lane);
        }
        Batch batch(code_.trellis(), searches.data(), reinterpret_cast<Costs*>(survivors_));
        batch.extend(sorted, strides_);
        unsigned names[lanes];
        for (size_t lane = 0; lane < lanes; ++lane) names[lane] = last_state(searches[lane]);
        batch.trace_back(data_strides_, strides_, names, nullptr, 0);
        batch.trace_back(0, data_strides_, names, data + lead_, code_.data_bits());
        for (size_t lane = 0; lane < lanes; ++lane)
            write_lead(names[lane], data + lane * code_.data_bits());
    }

private:
    template <size_t... Index>
    static std::array<ViterbiSearch, lanes> copies(const ViterbiSearch& search,
                                                   std::index_sequence<Index...>) {
        return {(void(Index), search)...};
    }

    /// Takes the lead, and returns the sorted LLRs of the strides.
    const float* start(ViterbiSearch& search, const float* llrs, size_t buffer) {
        const float* sorted =
            placement_.sort(llrs, buffers_ + buffer * placement_.buffer_size(),
                            [](float a, float b) { return finite_llr(a) + finite_llr(b); });
        search.start_at_zero({sorted, code_.steps() * generators_}, lead_);
        return sorted + lead_ * generators_;
    }

    unsigned last_state(const ViterbiSearch& search) const {
        return code_.is_terminated() ? name_of(0) : search.best_state();
    }

    void write_lead(unsigned name, uint8_t* data) const {
        std::copy_n(bits_of_state(name) + stride_steps - lead_, lead_, data);
    }

    const Code& code_;
    const Placement& placement_;
    size_t generators_, strides_, data_strides_, lead_;
    Survivors* survivors_;
    float* buffers_;
};

}  // namespace

void decode_viterbi(const Code& code, Span<const float> llrs, Span<uint8_t> bits,
                    Workspace& workspace) {
    const size_t frames = bits.size() / code.data_bits();
    const size_t batched = is_common_code(code.trellis()) ? frames - frames % lanes : 0;
    FrameDecoder decoder(code, batched ? lanes : 1, workspace);
    for (size_t frame = 0; frame < batched; frame += lanes) {
        decoder.decode_batch(&llrs[frame * code.code_bits()], &bits[frame * code.data_bits()]);
    }
    for (size_t frame = batched; frame < frames; ++frame) {
        decoder.decode_one(&llrs[frame * code.code_bits()], &bits[frame * code.data_bits()]);
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(decode_viterbi);
}  // namespace

void decode_viterbi_frames(const Code& code, Span<const float> llrs, Span<uint8_t> bits,
                           Workspace& workspace) {
    HWY_DYNAMIC_DISPATCH(decode_viterbi)(code, llrs, bits, workspace);
}

}  // namespace hqam
#endif
