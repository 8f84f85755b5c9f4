// The add-compare-select loop of the integer Viterbi decoder. viterbi.h explains its layout.
#include "coding/viterbi.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/butterflies.cc"
#include <hwy/foreach_target.h>

#include "coding/quantise-inl.h"
#include "coding/survivors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {
namespace {

constexpr hn::CappedTag<int32_t, 8> cost_lanes;
using Costs = hn::Vec<decltype(cost_lanes)>;
constexpr size_t width = hn::MaxLanes(cost_lanes);
/// The vectors in a row of eight costs.
constexpr size_t parts = 8 / width;
using Matrix = Costs[parts][8];

constexpr size_t strides_between_renormalising = 4;

template <int Generators>
struct AnyCode {
    static constexpr int generators = Generators;

    static HWY_INLINE unsigned flips(const ButterflyTable& table, int step, unsigned row) {
        return table.flips[step][row];
    }
};

/// With the generators known to the compiler, the branch costs stay in registers.
template <unsigned... Masks>
struct KnownCode {
    static constexpr int generators = sizeof...(Masks);

    static bool matches(const Trellis& trellis) {
        constexpr unsigned masks[] = {Masks...};
        return std::equal(masks, masks + generators, trellis.masks + 1,
                          trellis.masks + trellis.columns);
    }

    static HWY_INLINE unsigned flips(const ButterflyTable&, int step, unsigned row) {
        unsigned bits = 0;
        ((bits = bits << 1 | __builtin_parity(ButterflyTable::branch(step, row, 0) & Masks)), ...);
        return bits;
    }
};

/// `values` times `signs`, which are 1 or -1.
HWY_INLINE Costs with_signs(Costs values, Costs signs) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
    // Highway lacks this instruction, which on Intel's cores costs half of a product.
    return Costs{_mm256_sign_epi32(values.raw, signs.raw)};
#else
    return values * signs;
#endif
}

/// The cost of each symbol, as the first row's lanes from `part` on would send it.
template <int Generators>
class BranchCosts {
public:
    HWY_INLINE BranchCosts(const ButterflyTable& table, int step, size_t part,
                           const int32_t* llrs) {
        const auto term = [&](int generator) HWY_ATTR {
            return with_signs(hn::Set(cost_lanes, llrs[generator]),
                              hn::Load(cost_lanes, table.signs[step][generator] + part * width));
        };
        of_[0] = term(0) + term(1);
        of_[symbols / 4] = term(0) - term(1);
        if constexpr (Generators == 3) {
            of_[1] = of_[0] - term(2);
            of_[3] = of_[2] - term(2);
            of_[0] = of_[0] + term(2);
            of_[2] = of_[2] + term(2);
        }
#pragma GCC unroll 4
        for (unsigned k = 0; k < symbols / 2; ++k) of_[symbols - 1 - k] = hn::Neg(of_[k]);
    }

    HWY_INLINE Costs operator[](unsigned flips) const { return of_[flips]; }

private:
    static constexpr unsigned symbols = 1 << Generators;
    Costs of_[symbols];
};

/// Exchanges the lanes that are `Distance` apart.
template <size_t Distance>
HWY_INLINE Costs exchanged(Costs costs) {
#if HWY_TARGET == HWY_SCALAR
    return costs;
#else
    if constexpr (Distance == 1) return hn::Shuffle2301(costs);
    if constexpr (Distance == 2) return hn::Shuffle1032(costs);
    return hn::SwapAdjacentBlocks(costs);
#endif
}

/// The four branches of a butterfly send one symbol and its complement, at opposite costs.
template <class Shape, int Step>
HWY_INLINE void take_step(const ButterflyTable& table, const int32_t* llrs, Matrix& matrix) {
    // The two states of a butterfly are this many rows, parts or lanes apart.
    constexpr size_t rows_apart = (1 << Step) % 8, distance = (1 << Step) / 8;
    constexpr size_t parts_apart = distance / width, lanes_apart = distance % width;
#pragma GCC unroll 8
    for (size_t part = 0; part < parts; ++part) {
        if (part & parts_apart) continue;
        const BranchCosts<Shape::generators> costs(table, Step, part,
                                                   llrs + Step * Shape::generators);
#pragma GCC unroll 8
        for (unsigned row = 0; row < 8; ++row) {
            if (row & rows_apart) continue;
            const Costs cost = costs[Shape::flips(table, Step, row)], even = matrix[part][row];
            if constexpr (lanes_apart > 0) {
                matrix[part][row] = hn::Min(even + cost, exchanged<lanes_apart>(even) - cost);
            } else {
                Costs& odd = matrix[part | parts_apart][row | rows_apart];
                matrix[part][row] = hn::Min(even + cost, odd - cost);
                odd = hn::Min(even - cost, odd + cost);
            }
        }
    }
}

template <class Shape, int... Steps>
HWY_INLINE void take_steps(const ButterflyTable& table, const int32_t* llrs, Matrix& matrix,
                           std::integer_sequence<int, Steps...>) {
    (take_step<Shape, Steps>(table, llrs, matrix), ...);
}

template <class Body>
HWY_INLINE void for_each_cost(Matrix& matrix, Body body) {
#pragma GCC unroll 2
    for (size_t part = 0; part < parts; ++part) {
#pragma GCC unroll 8
        for (size_t row = 0; row < 8; ++row) body(matrix[part][row], 8 * row + part * width);
    }
}

alignas(32) constexpr auto names = [] {
    std::array<int32_t, viterbi_states> names{};
    for (unsigned state = 0; state < viterbi_states; ++state)
        names[cost_place(state)] = name_of(state);
    return names;
}();

template <class Shape>
HWY_NOINLINE HWY_FLATTEN void extend_by(const ButterflyTable& table, const int32_t* llrs,
                                        size_t strides, int32_t* costs, Survivors* survivors) {
    const Costs without_name = hn::Set(cost_lanes, -int32_t{viterbi_states});
    Matrix matrix;
    for_each_cost(matrix, [&](Costs& cost, size_t place)
                              HWY_ATTR { cost = hn::Load(cost_lanes, costs + place); });
    for (size_t stride = 0; stride < strides; ++stride) {
        if (stride % strides_between_renormalising == 0) {
            const Costs first =
                hn::Set(cost_lanes, hn::GetLane(hn::And(matrix[0][0], without_name)));
            for_each_cost(matrix, [&](Costs& cost, size_t) HWY_ATTR { cost = cost - first; });
        }
        for_each_cost(matrix, [&](Costs& cost, size_t place) HWY_ATTR {
            cost = hn::Or(hn::And(cost, without_name), hn::Load(cost_lanes, &names[place]));
        });
        take_steps<Shape>(table, llrs, matrix, std::make_integer_sequence<int, stride_steps>());
        llrs += stride_steps * Shape::generators;
        auto* stored = reinterpret_cast<int32_t*>(survivors[stride].data());
#pragma GCC unroll 2
        for (size_t part = 0; part < parts; ++part) {
            hn::StoreU(low_bytes(cost_lanes, matrix[part]), cost_lanes, stored + part * width);
            hn::StoreU(low_bytes(cost_lanes, matrix[part] + 4), cost_lanes,
                       stored + 8 + part * width);
        }
    }
    for_each_cost(matrix, [&](Costs& cost, size_t place) HWY_ATTR {
        hn::Store(hn::And(cost, without_name), cost_lanes, costs + place);
    });
}

}  // namespace

void extend_segment(const ButterflyTable& table, const float* llrs, float scale, size_t strides,
                    int32_t* costs, Survivors* survivors) {
    const int generators = table.trellis.columns - 1;
    HWY_ALIGN int32_t quantised[segment_strides * stride_steps * 3];
    for_each_quantised(llrs, strides * stride_steps * generators, scale, max_quantised_llr,
                       [&](size_t first, auto values) HWY_ATTR {
                           hn::Store(hn::ShiftLeft<viterbi_memory>(values), integers,
                                     quantised + first);
                       });
    using Forward = KnownCode<0133, 0171>;
    using Backward = KnownCode<0171, 0133>;
    using Lte = KnownCode<0133, 0171, 0165>;
    const auto extend = Forward::matches(table.trellis)    ? extend_by<Forward>
                        : Backward::matches(table.trellis) ? extend_by<Backward>
                        : Lte::matches(table.trellis)      ? extend_by<Lte>
                        : generators == 2                  ? extend_by<AnyCode<2>>
                                                           : extend_by<AnyCode<3>>;
    extend(table, quantised, strides, costs, survivors);
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(extend_segment);
}  // namespace

void extend_paths(const ButterflyTable& table, const float* llrs, float scale, size_t strides,
                  int32_t* costs, Survivors* survivors) {
    HWY_DYNAMIC_DISPATCH(extend_segment)(table, llrs, scale, strides, costs, survivors);
}

}  // namespace hqam
#endif
