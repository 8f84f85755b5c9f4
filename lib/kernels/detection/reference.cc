#include "detection/reference.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hqam::reference {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// w (z - x)^2 on one axis, less its least value over the constellation.
class AxisCost {
public:
    AxisCost(float z, float w, const std::vector<cf64>& points, bool imaginary) {
        if (!(w > 0 && std::isfinite(w) && std::isfinite(z))) return;
        z_ = z;
        w_ = w;
        nearest_ = imaginary ? points[0].imag() : points[0].real();
        for (const cf64 point : points) {
            const double x = imaginary ? point.imag() : point.real();
            if ((*this)(x) < 0) nearest_ = x;
        }
    }

    // The difference of squares is factored, so that a huge z does not swallow x.
    double operator()(double x) const { return w_ * (nearest_ - x) * (2 * z_ - x - nearest_); }
    bool is_negative() const { return std::signbit(z_); }

private:
    double z_ = 0;
    double w_ = 0;
    double nearest_ = 0;
};

struct Cost {
    Cost(const Constellation& constellation, cf32 z, cf32 w)
        : points(constellation.exact_points()),
          i(z.real(), w.real(), points, false),
          q(z.imag(), w.imag(), points, true) {}

    double operator()(unsigned label) const {
        return i(points[label].real()) + q(points[label].imag());
    }

    const std::vector<cf64>& points;
    AxisCost i;
    AxisCost q;
};

unsigned detect_two_stage(const Constellation& constellation, const Cost& cost) {
    // Levels are numbered from the most positive one.
    const int side = static_cast<int>(constellation.axis_i().levels.size());
    const auto label_of = [](int i, int q) { return merge_axis_labels(i ^ i >> 1, q ^ q >> 1); };
    const auto crossings = [&](int i, int q) {
        return ((i >= side / 2) != cost.i.is_negative()) +
               ((q >= side / 2) != cost.q.is_negative());
    };
    double least = infinity;
    int best_i = 0;
    int best_q = 0;
    const auto search = [&](int wanted_crossings, int centre_i, int centre_q, int reach) {
        for (int i = std::max(centre_i - reach, 0); i <= centre_i + reach && i < side; ++i) {
            for (int q = std::max(centre_q - reach, 0); q <= centre_q + reach && q < side; ++q) {
                if (crossings(i, q) != wanted_crossings || cost(label_of(i, q)) >= least) continue;
                least = cost(label_of(i, q));
                best_i = i;
                best_q = q;
            }
        }
    };
    search(0, 0, 0, side);
    search(1, best_i, best_q, 1);
    return label_of(best_i, best_q);
}

/// -ln(exp(-a) + exp(-b)), or its max-log approximation.
double combine(LlrMethod method, double a, double b) {
    const double gap = std::abs(a - b);
    const bool negligible = method == LlrMethod::maxlog || gap > 40;
    return std::min(a, b) - (negligible ? 0 : std::log1p(std::exp(-gap)));
}

}  // namespace

unsigned detect(const Constellation& constellation, Detector detector, cf32 z, cf32 w) {
    const Cost cost(constellation, z, w);
    if (detector == Detector::two_stage) return detect_two_stage(constellation, cost);
    unsigned best = 0;
    for (unsigned label = 1; label < constellation.order(); ++label) {
        if (cost(label) < cost(best)) best = label;
    }
    return best;
}

void demap(const Constellation& constellation, LlrMethod method, cf32 z, cf32 w,
           const float* priors, double scale, float* llrs) {
    const Cost cost(constellation, z, w);
    const int bits = constellation.bits();
    const auto bit_of = [&](unsigned label, int bit) { return label >> (bits - 1 - bit) & 1; };
    // What it costs to give a bit each value; an infinite prior stays a finite cost.
    double penalties[max_bits][2] = {};
    for (int bit = 0; priors && bit < bits; ++bit) {
        if (std::isnan(priors[bit])) continue;
        penalties[bit][priors[bit] < 0] = std::min<double>(std::abs(priors[bit]), 1e200);
    }
    for (int bit = 0; bit < bits; ++bit) {
        double classes[2] = {infinity, infinity};
        for (unsigned label = 0; label < constellation.order(); ++label) {
            double total = cost(label);
            for (int other = 0; priors && other < bits; ++other) {
                if (other != bit) total += penalties[other][bit_of(label, other)];
            }
            double& sum = classes[bit_of(label, bit)];
            sum = combine(method, sum, total);
        }
        llrs[bit] = std::clamp<double>(scale * (classes[0] - classes[1]), -max_llr, max_llr);
    }
}

}  // namespace hqam::reference
