#include <cmath>

#include "detection/arguments.h"
#include "detection/reference.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/demap.cc"
#include <hwy/foreach_target.h>

#include "core/beliefs-inl.h"
#include "core/columns-inl.h"
#include "detection/observation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

// A demapper maps an Observation and the priors, which may be null, to `bits` posterior LLRs.

/// Unrotated, the axes are independent.
template <int AxisBits, class Belief>
struct SeparateAxes : Grid<AxisBits> {
    static constexpr int bits = 2 * AxisBits;
    using Grid<AxisBits>::Grid;

    HWY_INLINE void operator()(const Observation& seen, const Floats* priors, Floats* llrs) const {
        demap_axis(this->i, seen.z.re, seen.w.re, priors, llrs);
        demap_axis(this->q, seen.z.im, seen.w.im, priors ? priors + 1 : nullptr, llrs + 1);
    }

    static HWY_INLINE void demap_axis(const AxisTable<AxisBits>& axis, Floats z, Floats w,
                                      const Floats* priors, Floats* llrs) {
        constexpr unsigned side = 1 << AxisBits;
        // Costs are taken relative to the nearest place within the levels, so that a large z
        // leaves no large common term.
        const Floats inside = hn::CopySign(hn::Min(hn::Abs(z), all(axis.levels[0])), z);
        const Floats pull = (w + w) * (z - inside);
        Belief beliefs[side];
#pragma GCC unroll 32
        for (unsigned label = 0; label < side; ++label) {
            const Floats error = inside - all(axis.levels[label]);
            beliefs[label] = Belief::of(hn::MulAdd(w, error, pull) * error);
        }
        if (priors) {
            Floats costs[side];
            prior_costs<AxisBits>(priors, 2, costs);
            for (unsigned k = 0; k < side; ++k) beliefs[k].cost = beliefs[k].cost + costs[k];
        }
        marginalise<AxisBits>(beliefs, llrs, 2);
    }
};

/// Rotated, max-log and without priors: one slice for each level of each axis.
template <int AxisBits>
struct RotatedSlices : Grid<AxisBits> {
    static constexpr int bits = 2 * AxisBits;
    using Grid<AxisBits>::Grid;

    HWY_INLINE void operator()(const Observation& seen, const Floats*, Floats* llrs) const {
        const cf64 across = quarter_turn(this->rotation);
        demap_axis(CompletedSquare(seen, this->rotation, across), this->i, this->q, llrs);
        demap_axis(CompletedSquare(seen, across, this->rotation), this->q, this->i, llrs + 1);
    }

    static HWY_INLINE void demap_axis(const CompletedSquare& square,
                                      const AxisTable<AxisBits>& axis,
                                      const AxisTable<AxisBits>& other, Floats* llrs) {
        MaxLog beliefs[1 << AxisBits];
#pragma GCC unroll 32
        for (unsigned label = 0; label < 1 << AxisBits; ++label) {
            const Floats u = all(axis.levels[label]);
            beliefs[label] = {square.relative_cost(u, other.residual(square.best_v(u)))};
        }
        marginalise<AxisBits>(beliefs, llrs, 2);
        for (int bit = 0; bit < AxisBits; ++bit) llrs[2 * bit] = llrs[2 * bit] * square.weight();
    }
};

/// Any points. The labels form a table, top bits by low bits; its margins hold all that is needed.
template <int Bits, class Belief>
struct AllPoints {
    static constexpr int bits = Bits;
    static constexpr int column_bits = Bits / 2;
    static constexpr int row_bits = Bits - column_bits;

    explicit AllPoints(const Constellation& constellation)
        : points(constellation.points().data()) {}

    HWY_INLINE void operator()(const Observation& seen, const Floats* priors, Floats* llrs) const {
        if (!priors)
            return sum_table([&](unsigned, unsigned) HWY_ATTR { return zeros(); }, seen, llrs);
        Floats row_costs[1 << row_bits];
        Floats column_costs[1 << column_bits];
        prior_costs<row_bits>(priors, 1, row_costs);
        prior_costs<column_bits>(priors + row_bits, 1, column_costs);
        sum_table([&](unsigned row, unsigned column)
                      HWY_ATTR { return row_costs[row] + column_costs[column]; },
                  seen, llrs);
    }

    template <class PriorCost>
    HWY_INLINE void sum_table(PriorCost prior_cost, const Observation& seen, Floats* llrs) const {
        const auto point = [&](unsigned row, unsigned column) HWY_ATTR {
            return Belief::of(seen.cost(points[row << column_bits | column]) +
                              prior_cost(row, column));
        };
        Belief rows[1 << row_bits];
        Belief columns[1 << column_bits];
        for (unsigned column = 0; column < 1 << column_bits; ++column)
            columns[column] = point(0, column);
        rows[0] = sum_of<1 << column_bits>(columns);
        for (unsigned row = 1; row < 1 << row_bits; ++row) {
            Belief cells[1 << column_bits];
            for (unsigned column = 0; column < 1 << column_bits; ++column) {
                cells[column] = point(row, column);
                columns[column] = columns[column].plus(cells[column]);
            }
            rows[row] = sum_of<1 << column_bits>(cells);
        }
        marginalise<row_bits>(rows, llrs, 1);
        marginalise<column_bits>(columns, llrs + row_bits, 1);
    }

    const cf32* points;
};

template <class Demapper>
HWY_NOINLINE void run_demapper(const DemapJob& job) {
    constexpr int bits = Demapper::bits;
    // A prior is subtracted from the posterior, which in float32 works only up to about this size.
    constexpr float largest_prior = 1024;
    const Demapper demapper(job.constellation);
    const Reach reach(job.constellation);
    const Floats scale = all(job.scale);
    for_each_vector(job.z.size(), [&](size_t first, size_t count) HWY_ATTR {
        Observation seen = load_unchecked(job.z, job.w, first, count);
        Mask redo = reach.screen(seen);
        Floats priors[bits];
        if (job.priors) {
            load_columns<bits>(job.priors + first * bits, count, priors);
            for (Floats& prior : priors) {
                prior = hn::IfThenZeroElse(hn::IsNaN(prior), prior);
                redo = hn::Or(redo, hn::Abs(prior) > all(largest_prior));
            }
        }
        Floats llrs[bits];
        demapper(seen, job.priors ? priors : nullptr, llrs);
#pragma GCC unroll 10
        for (int bit = 0; bit < bits; ++bit) {
            const Floats extrinsic = job.priors ? llrs[bit] - priors[bit] : llrs[bit];
            llrs[bit] = hn::Clamp(extrinsic * scale, all(-max_llr), all(max_llr));
        }
        store_columns<bits>(llrs, job.llrs + first * bits, count);
        for_each_marked(redo, count, [&](size_t lane) {
            const size_t k = first + lane;
            reference::demap(job.constellation, job.method, job.z[k], weight_at(job.w, k),
                             job.priors ? job.priors + k * bits : nullptr, job.scale,
                             job.llrs + k * bits);
        });
    });
}

template <class Belief>
void demap_with(const DemapJob& job) {
    const Constellation& constellation = job.constellation;
    const bool sliceable = std::is_same_v<Belief, MaxLog> && !job.priors;
    if (!constellation.is_square() || (constellation.is_rotated() && !sliceable)) {
        return with_constant<max_bits>(constellation.bits(), [&](auto bits) HWY_ATTR {
            run_demapper<AllPoints<bits(), Belief>>(job);
        });
    }
    with_axis_bits(constellation, [&](auto bits) HWY_ATTR {
        if (constellation.is_rotated()) return run_demapper<RotatedSlices<bits()>>(job);
        run_demapper<SeparateAxes<bits(), Belief>>(job);
    });
}

void demap_job(const DemapJob& job) {
    job.method == LlrMethod::exact ? demap_with<Exact>(job) : demap_with<MaxLog>(job);
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(demap_job);
}  // namespace

LlrMethod parse_llr_method(std::string_view name) {
    return choose<LlrMethod>("method", name,
                             {{"exact", LlrMethod::exact}, {"maxlog", LlrMethod::maxlog}});
}

void check_llr_scale(double scale) {
    require(scale != 0 && std::abs(scale) <= 1e6,
            "scale must be nonzero and at most 1e6 in size (got ", scale, "); 1 gives true LLRs");
}

void demap(const Constellation& constellation, LlrMethod method, Span<const cf32> z,
           Span<const cf32> w, Span<const float> priors, double scale, Span<float> llrs) {
    check_weights(z, w);
    check_llr_scale(scale);
    require_size("llrs", llrs.size(), z.size() * constellation.bits());
    if (!priors.empty()) require_size("priors", priors.size(), llrs.size());
    const float* given = priors.empty() ? nullptr : priors.data();
    HWY_DYNAMIC_DISPATCH(demap_job)({constellation, method, z, w, given, scale, llrs.data()});
}

}  // namespace hqam
#endif
