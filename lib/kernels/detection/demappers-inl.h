// A demapper maps an Observation and the priors, which may be null, to `bits` posterior LLRs. It
// does so in three stages, `see`, `prepare` and `finish`, which each get a loop over a tile.
#if defined(HQAM_DETECTION_DEMAPPERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_DETECTION_DEMAPPERS_INL_H
#undef HQAM_DETECTION_DEMAPPERS_INL_H
#else
#define HQAM_DETECTION_DEMAPPERS_INL_H
#endif

#include "core/beliefs-inl.h"
#include "detection/observation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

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

    HWY_INLINE Seen see(const Observation& seen) const { return seen; }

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

    HWY_INLINE Seen see(const Observation& seen) const { return seen; }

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

/// The cost of the point (u + j v) x `rotation`, multiplied out, less what all points share.
struct ExpandedCost {
    /// Its terms cancel to the cost of a near point, which on a finer grid would lose too much.
    static constexpr int most_axis_bits = 2;

    /// The coordinate t adds square x t^2 - 2 pull x t.
    struct Terms {
        Floats square, pull;
    };

    ExpandedCost() = default;
    HWY_INLINE ExpandedCost(const Observation& seen, cf64 rotation) {
        const Complex pull{seen.w.re * seen.z.re, seen.w.im * seen.z.im};
        const auto terms = [&](cf64 along) HQAM_INLINE_BODY {
            const double re = along.real(), im = along.imag();
            return Terms{hn::MulAdd(seen.w.re, all(re * re), seen.w.im * all(im * im)),
                         hn::MulAdd(pull.re, all(re), pull.im * all(im))};
        };
        u = terms(rotation);
        v = terms(quarter_turn(rotation));
        cross = (seen.w.im - seen.w.re) * all(rotation.real() * rotation.imag());
    }

    Terms u, v;
    /// The two together add 2 cross x u v.
    Floats cross;
};

/// As RotatedSlices, for axes of so few levels that trying each is cheaper than a division.
template <int AxisBits>
struct RotatedTrials : Grid<AxisBits> {
    static constexpr int bits = 2 * AxisBits;
    using Grid<AxisBits>::Grid;
    using Terms = ExpandedCost::Terms;

    using Seen = ExpandedCost;
    using Prepared = ExpandedCost;
    using Llr = Floats;

    HWY_INLINE Seen see(const Observation& seen) const { return {seen, this->rotation}; }

    HWY_INLINE void prepare(const Seen& cost, const Floats*, Prepared& kept) const { kept = cost; }

    HWY_INLINE void finish(const Prepared& cost, Floats* llrs) const {
        demap_axis(this->i, cost.u, this->q, cost.v, cost.cross, llrs);
        demap_axis(this->q, cost.v, this->i, cost.u, cost.cross, llrs + 1);
    }

    static HWY_INLINE void demap_axis(const AxisTable<AxisBits>& axis, const Terms& own,
                                      const AxisTable<AxisBits>& other_axis, const Terms& other,
                                      Floats cross, Floats* llrs) {
        constexpr unsigned half = 1 << (AxisBits - 1);
        MaxLog beliefs[2 * half];
#pragma GCC unroll 4
        for (unsigned label = 0; label < 2 * half; ++label) {
            // The second half of the levels mirrors the first. The other axis takes its pull's
            // sign.
            const auto add_product = [&](Floats a, Floats b, Floats sum) HQAM_INLINE_BODY {
                return label < half ? hn::NegMulAdd(a, b, sum) : hn::MulAdd(a, b, sum);
            };
            const float level = axis.levels[label % half];
            const Floats pull = hn::Abs(add_product(cross, all(level), other.pull));
            MaxLog trials[half];
#pragma GCC unroll 2
            for (unsigned k = 0; k < half; ++k) {
                const float tried = other_axis.levels[k];
                const Floats even =
                    hn::MulAdd(own.square, all(level * level), other.square * all(tried * tried));
                trials[k].cost = hn::NegMulAdd(pull, all(2 * tried), even);
            }
            beliefs[label].cost = add_product(own.pull, all(2 * level), sum_of<half>(trials).cost);
        }
        marginalise<AxisBits>(beliefs, llrs, 2);
    }
};

// A table gives the costs of a row of points, which are not negative. A row's bits are `stride`
// apart in the label from the top on, and so are a column's from `column_offset` on.

/// Any points, top bits by low bits.
template <int Bits, class Belief>
class ListedPoints {
public:
    static constexpr int column_bits = Bits / 2, row_bits = Bits - column_bits;
    static constexpr size_t stride = 1, column_offset = row_bits;

    /// The weights' square roots, and the symbols times those.
    struct Seen {
        Complex root, z;
    };

    explicit ListedPoints(const Constellation& constellation)
        : points_(constellation.points().data()) {}

    HWY_INLINE Seen see(const Observation& seen) const {
        const Complex root{hn::Sqrt(from_nats<Belief>(seen.w.re)),
                           hn::Sqrt(from_nats<Belief>(seen.w.im))};
        return {root, {seen.z.re * root.re, seen.z.im * root.im}};
    }

    HWY_INLINE void find_costs(const Seen& seen, unsigned row, Floats* costs) const {
#pragma GCC unroll 32
        for (unsigned k = 0; k < 1 << column_bits; ++k) {
            const cf32 point = points_[(row << column_bits) + k];
            const Floats error_i = hn::NegMulAdd(seen.root.re, all(point.real()), seen.z.re);
            const Floats error_q = hn::NegMulAdd(seen.root.im, all(point.imag()), seen.z.im);
            costs[k] = hn::MulAdd(error_i, error_i, error_q * error_q);
        }
    }

private:
    const cf32* points_;
};

/// Rotated square QAM of few points, one axis by the other.
template <int AxisBits, class Belief>
class RotatedGrid : Grid<AxisBits> {
public:
    static constexpr int column_bits = AxisBits, row_bits = AxisBits;
    static constexpr size_t stride = 2, column_offset = 1;

    struct Seen {
        ExpandedCost cost;
        /// What all points share, and enough more that rounding makes no cost negative.
        Floats shared;
    };

    using Grid<AxisBits>::Grid;

    HWY_INLINE Seen see(const Observation& given) const {
        const Observation seen{given.z,
                               {from_nats<Belief>(given.w.re), from_nats<Belief>(given.w.im)}};
        const Floats at_centre =
            hn::MulAdd(seen.w.re * seen.z.re, seen.z.re, seen.w.im * seen.z.im * seen.z.im);
        const float corner = std::norm(cf32(this->i.levels[0], this->q.levels[0]));
        return {{seen, this->rotation},
                hn::MulAdd(seen.w.re + seen.w.im, all(0x1p-16 * corner), at_centre)};
    }

    HWY_INLINE void find_costs(const Seen& seen, unsigned row, Floats* costs) const {
        constexpr unsigned half = 1 << (AxisBits - 1);
        const ExpandedCost& cost = seen.cost;
        const Floats u = all(this->i.levels[row]);
        const Floats of_u =
            hn::MulAdd(hn::MulSub(cost.u.square, u, cost.u.pull + cost.u.pull), u, seen.shared);
        const Floats pull = hn::NegMulAdd(cost.cross, u, cost.v.pull);
#pragma GCC unroll 16
        for (unsigned k = 0; k < half; ++k) {
            const float v = this->q.levels[k];
            const Floats even = hn::MulAdd(cost.v.square, all(v * v), of_u);
            costs[k] = hn::NegMulAdd(pull, all(2 * v), even);
            costs[half + k] = hn::MulAdd(pull, all(2 * v), even);
        }
    }
};

/// The margins of the table of all points hold what is needed.
template <class Table, class Belief>
struct AllPoints : Table {
    using Table::Table, Table::column_bits, Table::row_bits, Table::stride, Table::column_offset;
    static constexpr int bits = row_bits + column_bits;

    using Seen = typename Table::Seen;
    using Llr = LlrOf<Belief>;

    struct Prepared {
        Belief rows[1 << row_bits];
        Belief columns[1 << column_bits];
    };

    HWY_INLINE void finish(Prepared& margins, Llr* llrs) const {
        marginalise<row_bits>(margins.rows, llrs, stride);
        marginalise<column_bits>(margins.columns, llrs + column_offset, stride);
    }

    HWY_INLINE void prepare(const Seen& seen, const Floats* priors, Prepared& margins) const {
        if (!priors) return sum_table([](Floats&, unsigned, unsigned) {}, seen, margins);
        Floats row_costs[1 << row_bits];
        Floats column_costs[1 << column_bits];
        prior_costs<row_bits>(priors, stride, row_costs);
        prior_costs<column_bits>(priors + column_offset, stride, column_costs);
        for (Floats& cost : row_costs) cost = from_nats<Belief>(cost);
        for (Floats& cost : column_costs) cost = from_nats<Belief>(cost);
        const auto add_prior = [&](Floats& cost, unsigned row, unsigned column) HWY_ATTR {
            cost = cost + (row_costs[row] + column_costs[column]);
        };
        sum_table(add_prior, seen, margins);
    }

    template <class AddPrior>
    HWY_INLINE void sum_table(AddPrior add_prior, const Seen& seen, Prepared& margins) const {
        // Binary costs, terms and sums have separate loops over a strip of rows: one pass would be
        // a longer chain than a processor looks ahead.
        constexpr unsigned width = 1 << column_bits;
        constexpr unsigned height = std::is_same_v<Belief, Binary> ? std::min(1 << row_bits, 4) : 1;
        Belief columns[width];
        const auto sum_strip = [&](unsigned top, bool is_first) HQAM_INLINE_BODY {
            Floats costs[height * width];
#pragma GCC unroll 4
            for (unsigned row = 0; row < height; ++row) {
                this->find_costs(seen, top + row, costs + row * width);
#pragma GCC unroll 32
                for (unsigned k = 0; k < width; ++k)
                    add_prior(costs[row * width + k], top + row, k);
            }
            Belief cells[height * width];
#pragma GCC unroll 16
            for (unsigned k = 0; k < height * width; ++k) cells[k] = Belief::of(costs[k]);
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
};

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
