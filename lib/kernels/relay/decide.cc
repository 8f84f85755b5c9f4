#include <cmath>

#include "hqam/core/checks.h"
#include "relay/minimise.h"
#include "relay/rates.h"

namespace hqam::relay {
namespace {

// Spacings stop short of 0 and 1, where points would coincide.
constexpr double margin = 1e-5;

double log_mean(Rates rates) {
    return std::log(std::max((rates.base + rates.refinement) / 2, 1e-300));
}

class Block {
public:
    Block(const Policy& policy, const Gains& gains, double energy)
        : policy_(policy), gains_(gains), energy_(energy) {}

    Decision decide() const {
        if (policy_.scheme == Scheme::direct) return alone(energy_);
        const bool two_spacings = policy_.free_spacing && policy_.scheme == Scheme::df;
        const auto choice_at = [&](const Place& place) {
            const double* next = place.data();
            const double rho = policy_.free_spacing ? spacing(*next++) : 0.5;
            const double relay_rho = two_spacings                     ? spacing(*next++)
                                     : policy_.scheme == Scheme::user ? 0
                                                                      : rho;
            const double es = energy_ * (policy_.free_power ? *next : 0.5);
            return Choice{rho, relay_rho, es, energy_ - es};
        };
        const int dimensions = policy_.free_spacing + two_spacings + policy_.free_power;
        const Choice choice = choice_at(
            minimise([&](const Place& place) { return cost(choice_at(place)); }, dimensions).place);
        if (excess(choice) > 0.01) return alone(policy_.free_power ? energy_ : energy_ / 2);

        const Rates helped =
            rates_of(policy_.scheme, policy_.optimal, gains_, choice, Precision::fair);
        const Decision decision{choice, with_crc(choice, helped), helped};
        if (!policy_.free_power || !policy_.safe) return decision;
        const Decision direct = alone(energy_);
        return log_mean(direct.expected) < log_mean(decision.expected) ? direct : decision;
    }

private:
    static double spacing(double place) { return margin + (1 - 2 * margin) * place; }

    Rates direct_rates(double rho, double es) const {
        return rates_of(Scheme::direct, true, gains_, {rho, rho, es, 0}, Precision::fair);
    }

    Decision alone(double es) const {
        const auto cost = [&](const Place& place) {
            return log_mean(direct_rates(spacing(place[0]), es));
        };
        const double rho = policy_.free_spacing ? spacing(minimise(cost, 1).place[0]) : 0.5;
        return {{rho, rho, es, 0}, direct_rates(rho, es), direct_rates(rho, es)};
    }

    Rates at_relay(const Choice& choice) const {
        return single_link(choice.rho,
                           choice.es * (policy_.scheme == Scheme::user ? gains_.su2 : gains_.sr));
    }

    Rates with_crc(const Choice& choice, Rates helped) const {
        if (policy_.scheme == Scheme::af) return helped;
        const Rates relay = at_relay(choice);
        const double fails = -std::expm1(policy_.block_bits *
                                         (std::log1p(-relay.base) + std::log1p(-relay.refinement)));
        if (fails < 1e-6 * std::min(helped.base, helped.refinement)) return helped;
        const Rates unhelped = direct_rates(choice.rho, choice.es);
        return {helped.base + fails * (unhelped.base - helped.base),
                helped.refinement + fails * (unhelped.refinement - helped.refinement)};
    }

    /// How far, in nepers, the choice breaks the published rule.
    double excess(const Choice& choice) const {
        if (policy_.safe || policy_.scheme == Scheme::af) return 0;
        const Rates relay = at_relay(choice);
        return std::log(std::max(
            {relay.base * policy_.block_bits, relay.refinement * policy_.block_bits, 1.0}));
    }

    double cost(const Choice& choice) const {
        const Rates helped =
            rates_of(policy_.scheme, policy_.optimal, gains_, choice, Precision::rough);
        // A slope that outweighs any gain leads the search into what the rule allows.
        return policy_.safe ? log_mean(with_crc(choice, helped))
                            : log_mean(helped) + 1e3 * excess(choice);
    }

    const Policy& policy_;
    const Gains& gains_;
    double energy_;
};

}  // namespace

Decision decide(const Policy& policy, const Gains& gains, double energy) {
    check_gains(gains);
    require(energy > 0 && energy <= 1e31, "energy must be above 0 and at most 1e31 (got ", energy,
            ")");
    require(policy.block_bits >= 1, "block_bits must be at least 1 (got ", policy.block_bits, ")");
    return Block(policy, gains, energy).decide();
}

}  // namespace hqam::relay
