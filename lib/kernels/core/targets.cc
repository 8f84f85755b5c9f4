#include <hwy/targets.h>

#include "hqam/core/checks.h"
#include "hqam/core/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/targets.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {
int64_t running_target() { return HWY_TARGET; }
}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {

HWY_EXPORT(running_target);

// Read once, before any override hides the rest.
const std::vector<int64_t>& available_targets() {
    // A lone target runs without asking the CPU. Highway before 1.0.5 would deny NEON to one that
    // lacks the AES instructions, such as a Raspberry Pi 4, though we use none of them.
    constexpr bool is_lone = (HWY_TARGETS & (HWY_TARGETS - 1)) == 0;
    static const std::vector<int64_t> targets =
        is_lone ? std::vector<int64_t>{HWY_TARGETS} : hwy::SupportedAndGeneratedTargets();
    return targets;
}

}  // namespace

std::vector<std::string> simd_targets() {
    std::vector<std::string> names;
    for (const int64_t target : available_targets()) names.emplace_back(hwy::TargetName(target));
    return names;
}

std::string simd_target() { return hwy::TargetName(HWY_DYNAMIC_DISPATCH(running_target)()); }

void set_simd_target(const std::string& name) {
    int64_t chosen = 0;
    std::string names;
    for (const int64_t target : available_targets()) {
        if (name == hwy::TargetName(target)) chosen = target;
        names.append(names.empty() ? "" : ", ").append(hwy::TargetName(target));
    }
    require(chosen != 0 || name.empty(), "target must be one of ", names, " (got '", name, "')");
    hwy::SetSupportedTargetsForTest(chosen);
}

}  // namespace hqam
#endif
