#include <cmath>

#include "detection/arguments.h"
#include "detection/folded.h"
#include "detection/reference.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/demap.cc"
#include <hwy/foreach_target.h>

#include "core/beliefs-inl.h"
#include "core/columns-inl.h"
#include "detection/observation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

// A demapper maps an Observation and the priors, which may be null, to `bits` posterior LLRs. It
// does so in two stages, `prepare` and `finish`, which each get a loop over a tile.

/// What `marginalise` gives for a Belief.
template <class Belief>
using LlrOf = decltype(Belief().log_ratio_to(Belief()));

/// A cost or a weight in the unit that a Belief takes.
template <class Belief>
HWY_INLINE Floats from_nats(Floats nats) {
    return std::is_same_v<Belief, Binary> ? nats * all(M_LOG2E) : nats;
}

/// Unrotated, the axes are independent.
template <int AxisBits, class Belief>
struct SeparateAxes : Grid<AxisBits> {
    static constexpr int bits = 2 * AxisBits;
    static constexpr unsigned side = 1 << AxisBits;
    using Grid<AxisBits>::Grid;

    using Seen = Observation;
    using Prepared = Belief[2][side];
    using Llr = LlrOf<Belief>;

    HWY_INLINE void prepare(const Observation& seen, const Floats* priors, Prepared& axes) const {
        weigh_levels(this->i, seen.z.re, seen.w.re, priors, axes[0]);
        weigh_levels(this->q, seen.z.im, seen.w.im, priors ? priors + 1 : nullptr, axes[1]);
    }

    HWY_INLINE void finish(Prepared& axes, Llr* llrs) const {
        marginalise<AxisBits>(axes[0], llrs, 2);
        marginalise<AxisBits>(axes[1], llrs + 1, 2);
    }

    static HWY_INLINE void weigh_levels(const AxisTable<AxisBits>& axis, Floats z, Floats w,
                                        const Floats* priors, Belief* beliefs) {
        // Costs are taken relative to the nearest place within the levels, so that a large z
        // leaves no large common term.
        const Floats inside = hn::CopySign(hn::Min(hn::Abs(z), all(axis.levels[0])), z);
        const Floats weight = from_nats<Belief>(w), pull = (weight + weight) * (z - inside);
        const auto weigh = [&](auto add_prior) HQAM_INLINE_BODY {
#pragma GCC unroll 32
            for (unsigned label = 0; label < side; ++label) {
                const Floats error = inside - all(axis.levels[label]);
                beliefs[label] =
                    Belief::of(add_prior(hn::MulAdd(weight, error, pull) * error, label));
            }
        };
        if (!priors) return weigh([](Floats cost, unsigned) HQAM_INLINE_BODY { return cost; });
        Floats costs[side];
        prior_costs<AxisBits>(priors, 2, costs);
        weigh([&](Floats cost, unsigned label)
                  HQAM_INLINE_BODY { return cost + from_nats<Belief>(costs[label]); });
    }
};

/// Rotated, max-log and without priors: one slice for each level of each axis.
template <int AxisBits>
struct RotatedSlices : Grid<AxisBits> {
    static constexpr int bits = 2 * AxisBits;
    using Grid<AxisBits>::Grid;

    using Seen = Observation;
    using Prepared = CompletedSquare[2];
    using Llr = Floats;

    HWY_INLINE void prepare(const Observation& seen, const Floats*, Prepared& squares) const {
        const cf64 across = quarter_turn(this->rotation);
        squares[0] = {seen, this->rotation, across};
        squares[1] = {seen, across, this->rotation};
    }

    HWY_INLINE void finish(const Prepared& squares, Floats* llrs) const {
        demap_axis(squares[0], this->i, this->q, llrs);
        demap_axis(squares[1], this->q, this->i, llrs + 1);
    }

    static HWY_INLINE void demap_axis(const CompletedSquare& square,
                                      const AxisTable<AxisBits>& axis,
                                      const AxisTable<AxisBits>& other, Floats* llrs) {
        // The top bit is the sign, so the second half of the levels mirrors the first.
        constexpr unsigned half = 1 << (AxisBits - 1);
        MaxLog beliefs[2 * half];
#pragma GCC unroll 16
        for (unsigned label = 0; label < half; ++label) {
            const Floats u = all(axis.levels[label]);
            square.mirrored_costs(u, other, beliefs[label].cost, beliefs[half + label].cost);
        }
        marginalise<AxisBits>(beliefs, llrs, 2);
        for (int bit = 0; bit < AxisBits; ++bit) llrs[2 * bit] = llrs[2 * bit] * square.weight();
    }
};

/// An Observation whose costs are in halvings rather than nats, and take four instructions each.
class BinaryObservation {
public:
    BinaryObservation() = default;
    HWY_INLINE BinaryObservation(const Observation& seen)
        : root_{hn::Sqrt(seen.w.re * all(M_LOG2E)), hn::Sqrt(seen.w.im * all(M_LOG2E))},
          z_{seen.z.re * root_.re, seen.z.im * root_.im} {}

    HWY_INLINE Floats cost(cf32 point) const {
        const Floats error_i = hn::NegMulAdd(root_.re, all(point.real()), z_.re);
        const Floats error_q = hn::NegMulAdd(root_.im, all(point.imag()), z_.im);
        return hn::MulAdd(error_i, error_i, error_q * error_q);
    }

private:
    Complex root_, z_;
};

/// Any points. The labels form a table, top bits by low bits; its margins hold all that is needed.
template <int Bits, class Belief>
struct AllPoints {
    static constexpr int bits = Bits;
    static constexpr int column_bits = Bits / 2;
    static constexpr int row_bits = Bits - column_bits;
    static constexpr bool is_binary = std::is_same_v<Belief, Binary>;
    using Seen = std::conditional_t<is_binary, BinaryObservation, Observation>;
    using Llr = LlrOf<Belief>;

    explicit AllPoints(const Constellation& constellation)
        : points(constellation.points().data()) {}

    struct Prepared {
        Belief rows[1 << row_bits];
        Belief columns[1 << column_bits];
    };

    HWY_INLINE void finish(Prepared& margins, Llr* llrs) const {
        marginalise<row_bits>(margins.rows, llrs, 1);
        marginalise<column_bits>(margins.columns, llrs + row_bits, 1);
    }

    HWY_INLINE void prepare(const Seen& seen, const Floats* priors, Prepared& margins) const {
        if (!priors) return sum_table([](Floats&, unsigned, unsigned) {}, seen, margins);
        Floats row_costs[1 << row_bits];
        Floats column_costs[1 << column_bits];
        prior_costs<row_bits>(priors, 1, row_costs);
        prior_costs<column_bits>(priors + row_bits, 1, column_costs);
        for (Floats& cost : row_costs) cost = from_nats<Belief>(cost);
        for (Floats& cost : column_costs) cost = from_nats<Belief>(cost);
        const auto add_prior = [&](Floats& cost, unsigned row, unsigned column) HWY_ATTR {
            cost = cost + (row_costs[row] + column_costs[column]);
        };
        sum_table(add_prior, seen, margins);
    }

    template <class AddPrior>
    HWY_INLINE void sum_table(AddPrior add_prior, const Seen& seen, Prepared& margins) const {
        // Binary terms and their sums have separate loops over a strip of rows: one pass would be
        // a longer chain than a processor looks ahead.
        constexpr unsigned width = 1 << column_bits;
        constexpr unsigned height = is_binary ? std::min(1 << row_bits, 4) : 1;
        Belief columns[width];
        const auto sum_strip = [&](unsigned top, bool is_first) HQAM_INLINE_BODY {
            Belief cells[height * width];
#pragma GCC unroll 1
            for (unsigned row = 0; row < height; ++row) {
                Floats costs[width];
#pragma GCC unroll 32
                for (unsigned k = 0; k < width; ++k) {
                    costs[k] = seen.cost(points[(top + row) * width + k]);
                    add_prior(costs[k], top + row, k);
                }
#pragma GCC unroll 32
                for (unsigned k = 0; k < width; ++k) cells[row * width + k] = Belief::of(costs[k]);
            }
            for (unsigned k = 0; k < height; ++k)
                margins.rows[top + k] = sum_of<width>(cells + k * width);
#pragma GCC unroll 32
            for (unsigned k = 0; k < width; ++k) {
                const Belief part = sum_of<height, width>(cells + k);
                columns[k] = is_first ? part : columns[k].plus(part);
            }
        };
        sum_strip(0, true);
        for (unsigned top = height; top < 1 << row_bits; top += height) sum_strip(top, false);
#pragma GCC unroll 32
        for (unsigned k = 0; k < width; ++k) margins.columns[k] = columns[k];
    }

    const cf32* points;
};

/// The job's length is a multiple of `lanes`.
template <class Demapper, bool TakesPriors = true>
HWY_NOINLINE HWY_FLATTEN void run_demapper(const DemapJob& given) {
    DemapJob job = given;  // The stores below cannot change a copy.
    if (!TakesPriors) job.priors = nullptr;
    constexpr int bits = Demapper::bits;
    // A prior is subtracted from the posterior, which in float32 works only up to about this size.
    constexpr float largest_prior = 1024;
    const Demapper demapper(job.constellation);
    // Within reach a cost is below 1e5 weights, so no LLR needs clipping.
    const Reach reach(job.constellation, max_llr / (1e5 * std::max(std::abs(job.scale), 1.0)));
    const Floats scale = all(job.scale);
    for_each_tile(job.z.size(), [&](const Tile& tile) HWY_ATTR {
        typename Demapper::Seen seen[Tile::most];
        Mask redo[Tile::most];
        Floats priors[Tile::most][bits];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            Observation loaded = load_unchecked(job.z, job.w, tile.first(k), lanes);
            redo[k] = reach.screen(loaded);
            seen[k] = loaded;
            if (!job.priors) continue;
            load_columns<bits>(job.priors + tile.first(k) * bits, lanes, priors[k]);
            for (Floats& prior : priors[k]) {
                prior = hn::IfThenZeroElse(hn::IsNaN(prior), prior);
                redo[k] = hn::Or(redo[k], hn::Abs(prior) > all(largest_prior));
            }
        }
        typename Demapper::Prepared prepared[Tile::most];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            demapper.prepare(seen[k], job.priors ? priors[k] : nullptr, prepared[k]);
        }
        typename Demapper::Llr llrs[Tile::most][bits];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            demapper.finish(prepared[k], llrs[k]);
        }
        for (size_t k = 0; k < tile.vectors(); ++k) {
            Floats scaled[bits];
#pragma GCC unroll 10
            for (int bit = 0; bit < bits; ++bit) {
                const Floats posterior = llrs[k][bit];
                scaled[bit] = (job.priors ? posterior - priors[k][bit] : posterior) * scale;
            }
            store_columns<bits>(scaled, job.llrs + tile.first(k) * bits, lanes);
            for_each_marked(redo[k], lanes, [&](size_t lane) {
                const size_t n = tile.first(k) + lane;
                reference::demap(job.constellation, job.method, job.z[n], weight_at(job.w, n),
                                 job.priors ? job.priors + n * bits : nullptr, job.scale,
                                 job.llrs + n * bits);
            });
        }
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
        if (constellation.is_rotated()) return run_demapper<RotatedSlices<bits()>, false>(job);
        run_demapper<SeparateAxes<bits(), Belief>>(job);
    });
}

/// The last few symbols are filled up to a vector, so that the loops need not look for the end.
void demap_job(const DemapJob& job) {
    const auto run = job.method == LlrMethod::exact ? demap_with<Binary> : demap_with<MaxLog>;
    const size_t rest = job.z.size() % lanes, whole = job.z.size() - rest;
    DemapJob part = job;
    part.z = job.z.subspan(0, whole);
    run(part);
    if (rest == 0) return;

    const size_t bits = job.constellation.bits();
    cf32 z[lanes], w[lanes];
    float priors[max_bits * lanes], llrs[max_bits * lanes];
    part.z = {padded(&job.z[whole], rest, z), lanes};
    if (job.w.size() > 1) part.w = {padded(&job.w[whole], rest, w), lanes};
    if (job.priors) part.priors = padded(job.priors + whole * bits, rest * bits, priors);
    part.llrs = llrs;
    run(part);
    std::copy_n(llrs, rest * bits, job.llrs + whole * bits);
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
    const bool on_a_grid = constellation.is_square() && !constellation.is_rotated();
    // With one bit on each axis, a sum has one term.
    if (on_a_grid && constellation.bits() == 2) method = LlrMethod::maxlog;
    const DemapJob job{constellation, method, z, w, given, scale, llrs.data()};
    if (on_a_grid && method == LlrMethod::maxlog && !given) return demap_folded(job);
    HWY_DYNAMIC_DISPATCH(demap_job)(job);
}

}  // namespace hqam
#endif
