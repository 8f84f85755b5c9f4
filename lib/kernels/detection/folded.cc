#include "detection/folded.h"

#include <cmath>
#include <numeric>

#include "core/with_constant.h"
#include "detection/reference.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/folded.cc"
#include <hwy/foreach_target.h>

#include "core/columns-inl.h"
#include "detection/observation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

// The axes are independent, so I and Q stay in alternate lanes, as they are in memory. A step takes
// two vectors, which is `lanes` symbols.

/// The constants of each bit level, for the axis that each lane holds.
template <int Bits>
class FoldedAxes {
public:
    FoldedAxes(const Constellation& constellation, size_t first_lane) {
        const auto of_lanes = [&](auto value) HWY_ATTR {
            float values[lanes];
            for (size_t k = 0; k < lanes; ++k) {
                const bool is_q = (first_lane + k) % 2;
                values[k] = value((is_q ? constellation.axis_q() : constellation.axis_i()).folds);
            }
            return hn::LoadU(floats, values);
        };
        for (int bit = 0; bit < Bits; ++bit) {
            const auto inner = [&](const auto& folds) {
                return std::accumulate(folds.begin() + bit + 1, folds.end(), 0.0);
            };
            folds_[bit] = of_lanes([&](const auto& folds) { return folds[bit]; });
            gaps_[bit] = of_lanes([&](const auto& folds) { return folds[bit] - inner(folds); });
            edges_[bit] = of_lanes([&](const auto& folds) { return folds[bit] + inner(folds); });
        }
    }

    /// `factor` times a quarter of each bit's squared distance to a 1, less that to a 0.
    ///
    /// Folding as the slicer does gives each bit a coordinate t, in which the nearest point with
    /// the other bit is the mirror image of the lowest level of the next coordinate. What the
    /// lowest and the highest level cost more than the best is linear between folds, and a sum of
    /// terms of one sign, so nothing cancels however far out z is.
    HWY_INLINE void demap(Floats z, Floats factor, Floats* llrs) const {
        Floats t[Bits] = {z};
#pragma GCC unroll 5
        for (int bit = 1; bit < Bits; ++bit) t[bit] = hn::Abs(t[bit - 1]) - folds_[bit - 1];
        constexpr int last = Bits - 1;
        const Floats margin = t[last] * gaps_[last];
        llrs[last] = margin * factor;
        Floats lowest = hn::Max(margin, zeros());
        Floats highest = lowest - margin;
#pragma GCC unroll 5
        for (int bit = last - 1; bit >= 0; --bit) {
            llrs[bit] = hn::MulAdd(t[bit], gaps_[bit], flip_sign(lowest, t[bit])) * factor;
            const Floats above = hn::Max(t[bit], zeros());
            lowest = hn::MulAdd(above, edges_[bit], highest);
            highest = hn::MulAdd(above - t[bit], edges_[bit], highest);
        }
    }

private:
    /// The fold, and the levels nearest to and farthest from zero.
    Floats folds_[Bits], gaps_[Bits], edges_[Bits];
};

template <int Bits>
class FoldedDemapper {
public:
    explicit FoldedDemapper(const DemapJob& job)
        : job_(job),
          axes_{{job.constellation, 0}, {job.constellation, lanes}},
          factor_(all(-4 * job.scale)) {
        const Constellation& points = job.constellation;
        const double edge = std::max(points.axis_i().levels[0], points.axis_q().levels[0]);
        const double largest_llr = 8e6 * std::abs(job.scale) * std::max(edge * edge, 1.0);
        most_size_ = all(1e6 * edge);
        most_weight_ = all(std::min(max_llr / largest_llr, 1e38));
    }

    /// Goes on from the symbol `first`, and returns where the first vector that needs more care is.
    template <bool OneWeight>
    HWY_NOINLINE size_t run_usual(size_t first) const {
        const FoldedDemapper self = *this;  // The stores below cannot change a copy.
        const float *z = as_floats(job_.z.data()), *w = as_floats(job_.w.data());
        float* const llrs = job_.llrs;
        Floats weights[2] = {};
        if (OneWeight) load_weights(0, lanes, weights);
        for (const size_t size = job_.z.size(); first + lanes <= size; first += lanes) {
            Floats symbols[2];
            load_two(z + 2 * first, symbols);
            if (!OneWeight) load_two(w + 2 * first, weights);
            const Mask usual = hn::And(self.within_reach(symbols[0], weights[0]),
                                       self.within_reach(symbols[1], weights[1]));
            if (HWY_UNLIKELY(!hn::AllTrue(floats, usual))) break;
            self.write(symbols, weights, llrs + 2 * Bits * first);
        }
        return first;
    }

    /// One vector, which may be short or have erasures, or symbols that float32 cannot handle.
    HWY_NOINLINE void run_carefully(size_t first, size_t count) const {
        float spare[2 * lanes];
        Floats symbols[2], weights[2];
        load_two(padded(as_floats(&job_.z[first]), 2 * count, spare), symbols);
        load_weights(first, count, weights);
        for (size_t half = 0; half < 2; ++half) erase_unusable(symbols[half], weights[half]);
        write_first<2 * Bits * lanes>(job_.llrs + 2 * Bits * first, 2 * Bits * count,
                                      [&](float* to) HWY_ATTR { write(symbols, weights, to); });
        for (size_t half = 0; half < 2; ++half) {
            const Mask beyond = hn::Not(within_reach(symbols[half], weights[half]));
            for_each_marked(beyond, lanes, [&](size_t lane) {
                const size_t k = first + (half * lanes + lane) / 2;
                if (k >= first + count) return;
                reference::demap(job_.constellation, LlrMethod::maxlog, job_.z[k],
                                 weight_at(job_.w, k), nullptr, job_.scale,
                                 job_.llrs + 2 * Bits * k);
            });
        }
    }

private:
    static HWY_INLINE void load_two(const float* source, Floats* vectors) {
        vectors[0] = hn::LoadU(floats, source);
        vectors[1] = hn::LoadU(floats, source + lanes);
    }

    HWY_INLINE void load_weights(size_t first, size_t count, Floats* weights) const {
        cf32 values[lanes] = {};
        for (size_t k = 0; k < count; ++k) values[k] = weight_at(job_.w, first + k);
        load_two(as_floats(values), weights);
    }

    /// False for a NaN and for a negative weight too.
    HWY_INLINE Mask within_reach(Floats z, Floats w) const {
        return hn::And(hn::And(w >= zeros(), w < most_weight_), hn::Abs(z) < most_size_);
    }

    HWY_INLINE void write(const Floats* symbols, const Floats* weights, float* target) const {
#pragma GCC unroll 2
        for (size_t half = 0; half < 2; ++half) {
            Floats llrs[Bits];
            axes_[half * lanes % 2].demap(symbols[half], weights[half] * factor_, llrs);
            if constexpr (lanes == 1) {
                for (int bit = 0; bit < Bits; ++bit)
                    target[2 * bit + half] = hn::GetLane(llrs[bit]);
            } else {
                store_pair_columns<Bits>(llrs, target + half * Bits * lanes);
            }
        }
    }

    const DemapJob& job_;
    /// The second differs from the first only where a vector has one lane.
    FoldedAxes<Bits> axes_[2];
    Floats factor_, most_size_, most_weight_;
};

void fold_and_demap(const DemapJob& job) {
    with_axis_bits(job.constellation, [&](auto bits) HWY_ATTR {
        const FoldedDemapper<bits()> demapper(job);
        for (size_t first = 0; first < job.z.size(); first += lanes) {
            first = job.w.size() == 1 ? demapper.template run_usual<true>(first)
                                      : demapper.template run_usual<false>(first);
            if (first == job.z.size()) break;
            demapper.run_carefully(first, std::min(lanes, job.z.size() - first));
        }
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(fold_and_demap);
}  // namespace

void demap_folded(const DemapJob& job) { HWY_DYNAMIC_DISPATCH(fold_and_demap)(job); }

}  // namespace hqam
#endif
