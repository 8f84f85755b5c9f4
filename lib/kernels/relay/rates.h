#pragma once

#include "hqam/relay.h"

namespace hqam::relay {

/// A search can do with three digits, which are several times cheaper than nine.
enum class Precision { rough, full };

/// Both layers of one receiver on one link, at a linear SNR.
Rates single_link(double rho, double snr);

/// `error_rates` without its checks.
Rates rates_of(Scheme scheme, bool optimal, const Gains& gains, const Choice& choice,
               Precision precision);

void check_gains(const Gains& gains);

}  // namespace hqam::relay
