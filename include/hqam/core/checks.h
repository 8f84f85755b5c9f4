#pragma once

#include <initializer_list>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "hqam/core/types.h"

namespace hqam {

inline constexpr int max_rx = 16;

/// Throws std::invalid_argument (ValueError in Python) with the parts joined.
///
/// A message starts with the parameter's name, so that the command line can swap in its flag.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
    if (!condition) refuse(parts...);
}

inline void require_size(const char* name, size_t size, size_t expected) {
    require(size == expected, name, " must have ", expected, " items (got ", size, ")");
}

/// The value that `name` stands for; the error lists the names that would work.
template <class Value>
Value choose(const char* parameter, std::string_view name,
             std::initializer_list<std::pair<std::string_view, Value>> choices) {
    for (const auto& choice : choices) {
        if (choice.first == name) return choice.second;
    }
    std::string names;
    for (const auto& choice : choices) names.append(names.empty() ? "" : ", ").append(choice.first);
    refuse(parameter, " must be one of ", names, " (got '", name, "')");
}

/// The number of transmit antennas, once it is known to be 1 or 2.
size_t checked_tx(int64_t tx);

/// The number of receive antennas, once it is known to be 1 to `max_rx`.
size_t checked_rx(int64_t rx);

/// N0 for an Es/N0 of `snr_db`, which must lie between -100 and 300 dB.
double noise_variance(double snr_db);

}  // namespace hqam
