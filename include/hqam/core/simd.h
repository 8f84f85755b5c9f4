#pragma once

#include <string>
#include <vector>

namespace hqam {

/// The instruction sets that this build and this CPU share, best first.
std::vector<std::string> simd_targets();

/// The one that the kernels run on.
std::string simd_target();

/// Runs all kernels of the process on `name`, or on the best target if it is empty.
/// For tests and benchmarks: call it while no kernel is running.
void set_simd_target(const std::string& name);

}  // namespace hqam
