// The hard-decision searches. Each maps an Observation to labels, and the ML ones
// can give the winner's cost instead.
#if defined(HQAM_DETECTION_SEARCHES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_DETECTION_SEARCHES_INL_H
#undef HQAM_DETECTION_SEARCHES_INL_H
#else
#define HQAM_DETECTION_SEARCHES_INL_H
#endif

#include "detection/observation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// The cheapest candidate so far. On a tie the first one stays.
struct Winner {
    Floats cost;
    Words label;

    HWY_INLINE Winner() : cost(all(HUGE_VAL)), label(hn::Zero(words)) {}

    /// Returns where the candidate won.
    HWY_INLINE Mask offer(Floats candidate_cost, Words candidate) {
        const Mask better = candidate_cost < cost;
        cost = hn::Min(cost, candidate_cost);
        label = select(better, candidate, label);
        return better;
    }
};

class ExhaustiveSearch {
public:
    explicit ExhaustiveSearch(const Constellation& constellation)
        : points_(constellation.points()) {}

    HWY_INLINE Words operator()(const Observation& seen) const {
        Winner winner;
        for (unsigned label = 0; label < points_.size(); ++label) {
            winner.offer(seen.cost(points_[label]), all_words(label));
        }
        return winner.label;
    }

    HWY_INLINE Floats least_cost(const Observation& seen) const {
        Floats least = all(HUGE_VAL);
        for (const cf32 point : points_) least = hn::Min(least, seen.cost(point));
        return least;
    }

private:
    Span<const cf32> points_;
};

template <int Bits>
struct Slicer : Grid<Bits> {
    using Grid<Bits>::Grid;

    HWY_INLINE Words operator()(const Observation& seen) const {
        return hn::Or(hn::ShiftLeft<1>(this->i.slice(seen.z.re)), this->q.slice(seen.z.im));
    }

    HWY_INLINE Floats least_cost(const Observation& seen) const {
        const Observation miss{{this->i.residual(seen.z.re), this->q.residual(seen.z.im)}, seen.w};
        return miss.cost(zeros(), zeros());
    }
};

template <int Bits>
struct RotatedSearch : Grid<Bits> {
    using Grid<Bits>::Grid;

    HWY_INLINE CompletedSquare complete_square(const Observation& seen) const {
        return {seen, this->rotation, quarter_turn(this->rotation)};
    }

    HWY_INLINE Words operator()(const Observation& seen) const {
        return (*this)(complete_square(seen));
    }

    HWY_INLINE Words operator()(const CompletedSquare& square) const {
        Winner winner;
        Floats best_v = zeros();
#pragma GCC unroll 32
        for (unsigned label = 0; label < AxisTable<Bits>::side; ++label) {
            const Floats u = all(this->i.levels[label]);
            const Floats v = square.best_v(u);
            const Mask better = winner.offer(square.relative_cost(u, this->q.residual(v)),
                                             all_words(merge_axis_labels(label, 0)));
            best_v = hn::IfThenElse(better, v, best_v);
        }
        return hn::Or(winner.label, this->q.slice(best_v));
    }

    HWY_INLINE Floats least_cost(const Observation& seen) const {
        const CompletedSquare square = complete_square(seen);
        Floats least = all(HUGE_VAL);
        for (const float level : this->i.levels) {
            const Floats u = all(level);
            least = hn::Min(least, square.relative_cost(u, this->q.residual(square.best_v(u))));
        }
        return least * square.weight();
    }
};

template <int Bits>
class TwoStageSearch : Grid<Bits> {
public:
    using Grid<Bits>::Grid;

    HWY_INLINE Words operator()(const Observation& seen) const {
        // The search runs in the first quadrant, mirrored into the one that z lies in.
        const Floats cosine = all(this->rotation.real());
        const Floats sine = all(this->rotation.imag());
        const Complex along{flip_sign(cosine, seen.z.re), flip_sign(sine, seen.z.re)};
        const Complex across{flip_sign(hn::Neg(sine), seen.z.im), flip_sign(cosine, seen.z.im)};
        const auto cost = [&](unsigned i, unsigned q) HWY_ATTR {
            const Floats u = all(this->i.levels[i]);
            const Floats v = all(this->q.levels[q]);
            return seen.cost(hn::MulAdd(v, across.re, u * along.re),
                             hn::MulAdd(v, across.im, u * along.im));
        };

        Winner winner;
        Floats ring_i = zeros();
        Floats ring_q = zeros();
        for (unsigned a = 0; a < half; ++a) {
            for (unsigned b = 0; b < half; ++b) {
                const Mask better = winner.offer(cost(label_of(a), label_of(b)),
                                                 all_words(label_at(label_of(a), label_of(b))));
                ring_i = hn::IfThenElse(better, all(a), ring_i);
                ring_q = hn::IfThenElse(better, all(b), ring_q);
            }
        }

        const auto offer_neighbour = [&](Floats inward, Floats sideways, unsigned ring, unsigned i,
                                         unsigned q) HWY_ATTR {
            const Mask adjacent =
                hn::And(inward == zeros(), hn::Abs(sideways - all(ring)) <= all(1));
            winner.offer(hn::IfThenElse(adjacent, cost(i, q), all(HUGE_VAL)),
                         all_words(label_at(i, q)));
        };
        for (unsigned ring = 0; ring < half; ++ring) {
            offer_neighbour(ring_i, ring_q, ring, half | label_of(0), label_of(ring));
            offer_neighbour(ring_q, ring_i, ring, label_of(ring), half | label_of(0));
        }

        const Words quadrant = hn::Or(hn::ShiftLeft<1>(hn::ShiftRight<31>(bits_of(seen.z.re))),
                                      hn::ShiftRight<31>(bits_of(seen.z.im)));
        return hn::Xor(winner.label, hn::ShiftLeft<2 * Bits - 2>(quadrant));
    }

private:
    /// The levels on one side of an axis, and also the sign bit of an axis label.
    static constexpr unsigned half = 1 << (Bits - 1);

    /// The label of the positive level that is `ring` steps out from the centre.
    static constexpr unsigned label_of(unsigned ring) {
        const unsigned number = half - 1 - ring;
        return number ^ number >> 1;
    }

    static constexpr std::array<uint16_t, 2 * half> spread = [] {
        std::array<uint16_t, 2 * half> table{};
        for (unsigned label = 0; label < 2 * half; ++label)
            table[label] = merge_axis_labels(0, label);
        return table;
    }();

    static unsigned label_at(unsigned i, unsigned q) { return spread[i] << 1 | spread[q]; }
};

/// Calls `function` with the fastest search that finds the most likely point.
template <class Function>
HWY_INLINE void with_ml_search(const Constellation& constellation, Function function) {
    if (!constellation.is_square()) return function(ExhaustiveSearch(constellation));
    with_axis_bits(constellation, [&](auto bits) HWY_ATTR {
        if (constellation.is_rotated()) return function(RotatedSearch<bits()>(constellation));
        function(Slicer<bits()>(constellation));
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
