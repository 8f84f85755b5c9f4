#pragma once

#include "hqam/relay/network.h"

namespace hqam::relay {

/// About two, four or seven digits. A search can do with the first, which is far the cheapest.
enum class Precision { rough, fair, full };

/// Both layers of one receiver on one link, at a linear SNR.
Rates single_link(double rho, double snr);

/// `error_rates` without its checks.
Rates rates_of(Scheme scheme, bool optimal, const Gains& gains, const Choice& choice,
               Precision precision);

void check_gains(const Gains& gains);

}  // namespace hqam::relay
