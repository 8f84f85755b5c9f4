#pragma once

#include <array>
#include <vector>

#include "hqam/core/types.h"

namespace hqam {

inline constexpr int max_axis_bits = 5;
inline constexpr int max_bits = 2 * max_axis_bits;

/// One Gray-labelled axis of a square constellation, before rotation.
struct Axis {
    /// The level of each axis label. Its top bit is the sign, and 0 is positive.
    std::vector<double> levels;
    /// Every level is +-(folds[0] +- (folds[1] +- ...)). Slicing is therefore t <- |t| - fold,
    /// once per bit, and the sign of t before each step is that bit.
    std::vector<double> folds;
};

/// The label `i1 q1 i2 q2 ...` of the point with these two axis labels.
constexpr unsigned merge_axis_labels(unsigned i, unsigned q) {
    unsigned label = 0;
    for (int bit = 0; bit < max_axis_bits; ++bit) {
        label |= ((i >> bit & 1) << 1 | (q >> bit & 1)) << 2 * bit;
    }
    return label;
}

/// Labelled points, split into a base layer (the top bits of a label) and a refinement layer.
///
/// It is immutable, and it is the only place where symbols are rotated: `angle` is in degrees,
/// counter-clockwise.
class Constellation {
public:
    /// Square QAM with 4 to 1024 points, or cross 32-QAM, at unit mean energy.
    /// The gaps that base bits decide across are `alpha` times as wide as the others.
    static Constellation qam(int64_t order, double alpha = 1, double angle = 0,
                             int64_t base_bits = 2);

    /// Square QAM from the full gap between neighbouring points at each bit level, sign first.
    static Constellation from_gaps(const std::vector<double>& gaps_i,
                                   const std::vector<double>& gaps_q, double angle = 0,
                                   int64_t base_bits = 2, bool normalise = true);

    /// Any 2, 4, ... 1024 distinct points, listed by label.
    static Constellation from_points(const std::vector<cf64>& points, double angle = 0,
                                     int64_t base_bits = 2, bool normalise = true);

    size_t order() const { return points_.size(); }
    int bits() const { return bits_; }
    int base_bits() const { return base_bits_; }
    int refinement_bits() const { return bits_ - base_bits_; }
    double angle() const { return angle_; }
    double energy() const { return energy_; }

    /// exp(j angle), exact at multiples of 90 degrees.
    cf64 rotation() const { return rotation_; }
    bool is_rotated() const { return rotation_ != 1.0; }

    /// The rotated points by label, as sent and in full precision.
    const std::vector<cf32>& points() const { return points_; }
    const std::vector<cf64>& exact_points() const { return exact_points_; }

    /// Whether it is the product of two axes, which the fast detectors need.
    bool is_square() const { return !axes_[0].levels.empty(); }
    const Axis& axis_i() const { return axes_[0]; }
    const Axis& axis_q() const { return axes_[1]; }

    /// The bytes in a label: 1, or 2 above 256 points.
    size_t label_size() const { return bits_ > 8 ? 2 : 1; }

private:
    Constellation(std::vector<cf64> points, std::array<Axis, 2> axes, double angle,
                  int64_t base_bits, bool normalise);

    std::array<Axis, 2> axes_;
    std::vector<cf64> exact_points_;
    std::vector<cf32> points_;
    int bits_;
    int base_bits_;
    double angle_;
    double energy_;
    cf64 rotation_;
};

/// Calls `function` with a value of the constellation's label type, uint8_t or uint16_t.
template <class Function>
decltype(auto) with_label_type(const Constellation& constellation, Function&& function) {
    return constellation.label_size() == 1 ? function(uint8_t{}) : function(uint16_t{});
}

}  // namespace hqam
