#pragma once

#include <string_view>

#include "hqam/detection/detectors.h"

/// A station sends 16-QAM to two users, the base layer to u1 and the refinement to u2, perhaps
/// helped by a relay (Sallam, 2013). N0 is 1. Per axis a point is +-(d1 +- d2) at unit energy, and
/// the spacing is rho = d2 / d1: 0.5 is uniform, and 0 is QPSK.
namespace hqam::relay {

enum class Scheme { direct, user, df, af };

/// From "direct", "user", "df" or "af".
Scheme parse_scheme(std::string_view name);

/// The power gains of one block. In user cooperation u2 is the relay, and `ru1` is its path to u1.
struct Gains {
    double su1, su2, sr, ru1, ru2;
};

struct Choice {
    double rho;
    /// Used by "df" only: "af" keeps `rho`, and "user" resends the base layer as QPSK.
    double relay_rho;
    double es;
    double er;
};

struct Rates {
    double base;
    double refinement;
};

/// The base BER at u1 and the refinement BER at u2, if the relay has decoded rightly.
/// `optimal` detects both slots jointly; otherwise they are added with the published weights.
Rates error_rates(Scheme scheme, bool optimal, const Gains& gains, const Choice& choice);

struct Policy {
    Scheme scheme;
    bool optimal;
    bool free_spacing;
    bool free_power;
    /// Weighs in the chance that the relay's CRC fails. The published rule instead only asks that
    /// the relay's BER be below one error a block, and never prefers to do without the relay.
    bool safe;
    double block_bits;
};

struct Decision {
    Choice choice;
    /// With the relay silent whenever its CRC fails.
    Rates expected;
    /// With the relay taken as right, unless the decision is to keep it silent.
    Rates assumed;
};

/// The choice with the least mean of the two rates, for a total energy Es + Er.
Decision decide(const Policy& policy, const Gains& gains, double energy);

/// A slot as the (z, w) interface gives it, scaled to unit-energy points with this spacing.
struct Slot {
    double rho;
    Span<const cf32> z;
    Span<const cf32> w;
};

/// The four LLRs of each symbol, from two slots that carry the same label. Erasures are as in
/// `demap`; z is limited to 1e6 and w to 1e20.
void joint_llrs(const Slot& first, const Slot& second, LlrMethod method, Span<float> llrs);

}  // namespace hqam::relay
