#include "relay/rates.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "hqam/core/checks.h"

namespace hqam::relay {
namespace {

double gaussian_tail(double x) { return x > 38 ? 0 : std::erfc(x * M_SQRT1_2) / 2; }

/// One axis of one slot: d1 and d2 in standard deviations of the noise.
struct Amplitudes {
    double a, b;
};

Amplitudes amplitudes(double rho, double snr) {
    const double a = std::sqrt(snr / (1 + rho * rho));
    return {a, rho * a};
}

double base_rate(Amplitudes x) { return (gaussian_tail(x.a - x.b) + gaussian_tail(x.a + x.b)) / 2; }

double refinement_rate(Amplitudes x) {
    return gaussian_tail(x.b) + (gaussian_tail(2 * x.a - x.b) - gaussian_tail(2 * x.a + x.b)) / 2;
}

/// Gauss-Legendre nodes on 0 to 1. Terms below exp(-depth) of the largest are dropped.
struct Rule {
    Rule(int count, double depth) : depth(depth) {
        for (int k = 0; k < count; ++k) {
            double x = std::cos(M_PI * (k + 0.75) / (count + 0.5));
            double slope = 1;
            for (int round = 0; round < 20; ++round) {
                double value = 1, previous = 0;
                for (int n = 1; n <= count; ++n) {
                    previous =
                        std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * previous) / n);
                }
                slope = count * (x * value - previous) / (x * x - 1);
                x -= value / slope;
            }
            nodes.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)});
        }
    }

    std::vector<std::array<double, 2>> nodes;
    double depth;
};

/// The probability that noise crosses a line `height` away, further than `from` >= 0 along it.
double crossing_beyond(double height, double from, const Rule& rule) {
    // At height sinh y along the line, the distance is height cosh y and the angle is dy / cosh y.
    const double nearest = height * height + from * from;
    const double first = from + std::sqrt(nearest);
    const double last =
        std::sqrt(from * from + 2 * rule.depth) + std::sqrt(nearest + 2 * rule.depth);
    const double span = std::min(std::log(last / first), rule.depth);
    double sum = 0;
    for (const auto& [node, weight] : rule.nodes) {
        const double grown = first * std::exp(span * node);
        const double distance = (grown + height * height / grown) / 2;
        sum += weight * std::exp(-distance * distance / 2) / distance;
    }
    return sum * span * height / (2 * M_PI);
}

/// A boundary between decision regions, seen from the sent point in standard deviations.
struct Edge {
    double height;
    double from, to;
    /// +1 if crossing it makes the bit wrong, and -1 if right again.
    double change;

    double nearest_squared() const {
        const double along = std::max({from, -to, 0.0});
        return height * height + along * along;
    }

    double crossing(const Rule& rule) const {
        const double reach = nearest_squared() - height * height + 2 * rule.depth;
        const auto beyond = [&](double along) {
            return along * along > reach ? 0 : crossing_beyond(height, along, rule);
        };
        if (from >= 0) return beyond(from) - beyond(to);
        if (to <= 0) return beyond(-to) - beyond(-from);
        return gaussian_tail(height) - beyond(-from) - beyond(to);
    }
};

/// Joint detection of two slots. The four points s A + t B form a parallelogram, and with u = A.z,
/// v = B.z and c = A.B their regions meet on u = +-c, on v = +-c, and on u = v between those.
double joint_rate(Amplitudes first, Amplitudes second, bool base, const Rule& rule) {
    const double aa = first.a * first.a + second.a * second.a;
    const double bb = first.b * first.b + second.b * second.b;
    const double c = first.a * first.b + second.a * second.b;
    const double dd = std::pow(first.a - first.b, 2) + std::pow(second.a - second.b, 2);
    const double area = std::max(std::abs(first.a * second.b - second.a * first.b), 1e-13 * c);
    const double size_a = std::sqrt(aa), size_b = std::sqrt(bb), size_d = std::sqrt(dd);

    Edge edges[8];
    size_t count = 0;
    for (const double t : {1.0, -1.0}) {
        const double u = aa + t * c, v = c + t * bb;
        // `rise` is the change in the wrong bit on crossing towards the larger side.
        const auto add = [&](double gap, double size, double from, double to, double rise) {
            edges[count++] = {std::max(std::abs(gap) / size, 1e-100), from * size / area,
                              to * size / area, gap > 0 ? rise : -rise};
        };
        for (const double side : {1.0, -1.0}) {
            const double to_u = side * c - u, to_v = side * c - v;
            add(to_u, size_a, side * (to_v - to_u * c / aa), HUGE_VAL, base ? -1 : -side * t);
            if (!base) add(to_v, size_b, side * (to_u - to_v * c / bb), HUGE_VAL, -side * t);
        }
        const double v_less_u = t > 0 ? bb - aa : -dd;  // Subtracting would lose it near rho = 1.
        const double middle = v + v_less_u * (c - bb) / dd;
        if (base) add(v_less_u, size_d, -c - middle, c - middle, -1);
    }
    double least = HUGE_VAL;
    for (size_t k = 0; k < count; ++k) least = std::min(least, edges[k].nearest_squared());
    double sum = 0;
    for (size_t k = 0; k < count && least < 1450; ++k) {
        if (edges[k].nearest_squared() < least + 2 * rule.depth)
            sum += edges[k].change * edges[k].crossing(rule);
    }
    return sum / 2;
}

}  // namespace

Scheme parse_scheme(std::string_view name) {
    return choose<Scheme>("scheme", name,
                          {{"direct", Scheme::direct},
                           {"user", Scheme::user},
                           {"df", Scheme::df},
                           {"af", Scheme::af}});
}

Rates single_link(double rho, double snr) {
    const Amplitudes x = amplitudes(rho, snr);
    return {base_rate(x), refinement_rate(x)};
}

Rates rates_of(Scheme scheme, bool optimal, const Gains& gains, const Choice& choice,
               Precision precision) {
    static const Rule rules[] = {{4, 7}, {16, 14}, {64, 25}};
    const double rho = choice.rho, es = choice.es, er = choice.er;
    const auto rate = [&](bool base, double gs, double gr) {
        const auto single = base ? base_rate : refinement_rate;
        const bool alone = scheme == Scheme::direct || (scheme == Scheme::user && !base);
        if (alone || (gs == 0 && gr == 0)) return single(amplitudes(rho, es * gs));
        if (scheme == Scheme::af) {
            const double p = es * gains.sr, q = er * gr, boost = er / (p + 1), both = gains.sr * gr;
            if (optimal) return single(amplitudes(rho, es * gs + p * q / (p + q + 1)));
            return single(amplitudes(rho, es * std::pow(gs + std::sqrt(boost) * both, 2) /
                                              (gs + both * (boost * gr + 1) + 1e-300)));
        }
        const double relay_rho = scheme == Scheme::user ? 0 : choice.relay_rho;
        if (!optimal) {
            const Amplitudes one = amplitudes(rho, es * gs * gs / (gs + gr));
            const Amplitudes two = amplitudes(relay_rho, er * gr * gr / (gs + gr));
            return single({one.a + two.a, one.b + two.b});
        }
        // The limits keep the four points apart, and change no rate by a part in a million.
        const auto slot = [](double spacing, double snr) {
            return amplitudes(std::clamp(spacing, 1e-9, 1 - 1e-7), std::max(snr, 1e-20));
        };
        return joint_rate(slot(rho, es * gs), slot(relay_rho, er * gr), base,
                          rules[static_cast<int>(precision)]);
    };
    return {rate(true, gains.su1, gains.ru1), rate(false, gains.su2, gains.ru2)};
}

void check_gains(const Gains& gains) {
    for (const double gain : {gains.su1, gains.su2, gains.sr, gains.ru1, gains.ru2}) {
        require(gain >= 0 && gain <= 1e30, "gains must be power ratios from 0 to 1e30 (got ", gain,
                ")");
    }
}

Rates error_rates(Scheme scheme, bool optimal, const Gains& gains, const Choice& choice) {
    check_gains(gains);
    for (const double rho : {choice.rho, choice.relay_rho}) {
        require(rho >= 0 && rho <= 1, "rho must be between 0 and 1 (got ", rho,
                "); 0.5 is uniform");
    }
    for (const double energy : {choice.es, choice.er}) {
        require(energy >= 0 && energy <= 1e31, "es and er must be energies from 0 to 1e31 (got ",
                energy, ")");
    }
    return rates_of(scheme, optimal, gains, choice, Precision::full);
}

}  // namespace hqam::relay
