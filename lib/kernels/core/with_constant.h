#pragma once

#include <type_traits>

namespace hqam {

/// Calls `function` with `value` as a compile-time constant, so that loops over it unroll.
/// A value outside 1 to `Most` calls nothing.
template <int Most, class Function>
void with_constant([[maybe_unused]] int value, [[maybe_unused]] Function function) {
    if constexpr (Most > 0) {
        if (value == Most) return function(std::integral_constant<int, Most>{});
        with_constant<Most - 1>(value, function);
    }
}

}  // namespace hqam
