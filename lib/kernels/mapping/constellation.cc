#include "hqam/mapping/constellation.h"

#include <algorithm>
#include <cmath>

#include "hqam/core/checks.h"

namespace hqam {
namespace {

int floor_log2(size_t value) { return value < 2 ? 0 : 1 + floor_log2(value / 2); }

Axis make_axis(const std::vector<double>& gaps, double unit) {
    const size_t bits = gaps.size();
    Axis axis{std::vector<double>(size_t{1} << bits), std::vector<double>(bits)};
    double inner = 0;
    for (size_t level = bits; level-- > 0;) {
        axis.folds[level] = gaps[level] / unit / 2 + inner;
        inner += axis.folds[level];
    }
    for (size_t label = 0; label < axis.levels.size(); ++label) {
        double value = 0;
        for (size_t bit = 0; bit < bits; ++bit) {
            value = (axis.folds[bits - 1 - bit] + value) * (label >> bit & 1 ? -1 : 1);
        }
        axis.levels[label] = value;
    }
    return axis;
}

// Two sign bits, then three for the place in the quadrant. No Gray labelling of a cross exists;
// in this one, two of the ten pairs of neighbours in a quadrant differ in two bits.
std::vector<cf64> cross_32(double alpha) {
    constexpr int places[8][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 1}, {2, 0}, {0, 2}, {1, 2}};
    std::vector<cf64> points;
    for (unsigned label = 0; label < 32; ++label) {
        const auto& place = places[label & 7];
        points.emplace_back((alpha + 2 * place[0]) / (alpha + 4) * (label & 16 ? -1 : 1),
                            (alpha + 2 * place[1]) / (alpha + 4) * (label & 8 ? -1 : 1));
    }
    return points;
}

cf64 unit_phasor(double degrees) {
    const double reduced = std::fmod(degrees, 360);
    const cf64 phasor = std::polar(1.0, reduced * M_PI / 180);
    if (std::fmod(reduced, 90) != 0) return phasor;
    return {std::round(phasor.real()), std::round(phasor.imag())};
}

}  // namespace

Constellation Constellation::qam(int64_t order, double alpha, double angle, int64_t base_bits) {
    const int bits = order < 4 || order > 1024 ? 0 : floor_log2(order);
    require(bits > 0 && order == 1 << bits && (bits % 2 == 0 || order == 32),
            "order must be 4, 16, 32, 64, 256 or 1024 (got ", order, ")");
    require(alpha > 0 && std::isfinite(alpha), "alpha must be positive and finite (got ", alpha,
            "); 1 is uniform QAM");
    if (order == 32) {
        require(alpha == 1 || base_bits == 2, "base_bits must be 2 for 32-QAM with alpha (got ",
                base_bits, ")");
        return {cross_32(alpha), {}, angle, base_bits, true};
    }
    std::array<std::vector<double>, 2> gaps;
    for (int bit = 0; bit < bits; ++bit) gaps[bit % 2].push_back(bit < base_bits ? alpha : 1);
    return from_gaps(gaps[0], gaps[1], angle, base_bits);
}

Constellation Constellation::from_gaps(const std::vector<double>& gaps_i,
                                       const std::vector<double>& gaps_q, double angle,
                                       int64_t base_bits, bool normalise) {
    require(!gaps_i.empty() && gaps_i.size() <= max_axis_bits, "gaps must have 1 to ",
            max_axis_bits, " levels (got ", gaps_i.size(), ")");
    require_size("gaps_q", gaps_q.size(), gaps_i.size());
    double widest = 0;
    for (const auto* gaps : {&gaps_i, &gaps_q}) {
        for (const double gap : *gaps) {
            require(gap > 0 && std::isfinite(gap), "gaps must be positive and finite (got ", gap,
                    ")");
            widest = std::max(widest, gap);
        }
    }
    const double unit = normalise ? widest : 1;  // So that the energy cannot overflow.
    std::array<Axis, 2> axes{make_axis(gaps_i, unit), make_axis(gaps_q, unit)};
    const size_t side = axes[0].levels.size();
    std::vector<cf64> points(side * side);
    for (unsigned i = 0; i < side; ++i) {
        for (unsigned q = 0; q < side; ++q) {
            points[merge_axis_labels(i, q)] = {axes[0].levels[i], axes[1].levels[q]};
        }
    }
    return {std::move(points), std::move(axes), angle, base_bits, normalise};
}

Constellation Constellation::from_points(const std::vector<cf64>& points, double angle,
                                         int64_t base_bits, bool normalise) {
    const size_t order = points.size();
    require(order >= 2 && order <= 1 << max_bits && (order & (order - 1)) == 0,
            "points must number 2, 4, 8, ... or 1024 (got ", order, ")");
    for (size_t label = 0; label < order; ++label) {
        require(std::abs(points[label]) < 1e100, "points must be finite (label ", label, " is ",
                points[label], ")");
        const size_t first =
            std::find(points.begin(), points.end(), points[label]) - points.begin();
        require(first == label, "points must be distinct (labels ", first, " and ", label,
                " are the same)");
    }
    return {points, {}, angle, base_bits, normalise};
}

Constellation::Constellation(std::vector<cf64> points, std::array<Axis, 2> axes, double angle,
                             int64_t base_bits, bool normalise)
    : axes_(std::move(axes)),
      exact_points_(std::move(points)),
      bits_(floor_log2(exact_points_.size())),
      base_bits_(static_cast<int>(base_bits)),
      angle_(angle),
      energy_(0),
      rotation_(unit_phasor(angle)) {
    require(std::isfinite(angle), "angle must be a finite number of degrees (got ", angle, ")");
    require(base_bits >= 1 && base_bits <= bits_, "base_bits must be 1 to ", bits_, " for ",
            exact_points_.size(), " points (got ", base_bits, ")");
    for (const cf64 point : exact_points_) energy_ += std::norm(point) / exact_points_.size();
    const double scale = normalise ? 1 / std::sqrt(energy_) : 1;
    energy_ *= scale * scale;
    require(energy_ >= 1e-12 && energy_ <= 1e12,
            "the mean energy must be between 1e-12 and 1e12 (got ", energy_,
            "); rescale the points");
    for (Axis& axis : axes_) {
        for (double& level : axis.levels) level *= scale;
        for (double& fold : axis.folds) fold *= scale;
    }
    for (cf64& point : exact_points_) point = point * scale * rotation_;
    points_.assign(exact_points_.begin(), exact_points_.end());
}

}  // namespace hqam
