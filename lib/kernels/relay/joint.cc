#include "detection/arguments.h"
#include "hqam/relay/network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "relay/joint.cc"
#include <hwy/foreach_target.h>

#include "core/beliefs-inl.h"
#include "core/columns-inl.h"
#include "detection/observation-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Adds one axis of one slot to the costs of the four axis labels.
template <class Belief>
HWY_INLINE void add_slot(double rho, Floats z, Floats w, Belief* beliefs) {
    const double d1 = 1 / std::sqrt(2 * (1 + rho * rho));
    const double levels[] = {d1 * (1 + rho), d1 * (1 - rho), -d1 * (1 + rho), -d1 * (1 - rho)};
    z = hn::Clamp(z, all(-1e6), all(1e6));
    w = hn::Min(w, all(1e20));
    // As in the demapper, costs are relative to the nearest place within the levels.
    const Floats inside = hn::Clamp(z, all(levels[2]), all(levels[0]));
    for (size_t label = 0; label < 4; ++label) {
        const Floats error = inside - all(levels[label]);
        beliefs[label].cost =
            hn::MulAdd(w * hn::MulAdd(z - inside, all(2), error), error, beliefs[label].cost);
    }
}

template <class Belief>
void demap_slots(const relay::Slot& first, const relay::Slot& second, float* llrs) {
    for_each_vector(first.z.size(), [&](size_t start, size_t count) HWY_ATTR {
        Belief axes[2][4];
        for (auto& axis : axes) std::fill_n(axis, 4, Belief::of(zeros()));
        for (const relay::Slot* slot : {&first, &second}) {
            const Observation seen = with_erasures(load_unchecked(slot->z, slot->w, start, count));
            add_slot(slot->rho, seen.z.re, seen.w.re, axes[0]);
            add_slot(slot->rho, seen.z.im, seen.w.im, axes[1]);
        }
        Floats columns[4];
        marginalise<2>(axes[0], columns, 2);
        marginalise<2>(axes[1], columns + 1, 2);
        store_columns<4>(columns, llrs + 4 * start, count);
    });
}

void demap_both(const relay::Slot& first, const relay::Slot& second, LlrMethod method,
                float* llrs) {
    (method == LlrMethod::exact ? demap_slots<Exact> : demap_slots<MaxLog>)(first, second, llrs);
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(demap_both);
}  // namespace

void relay::joint_llrs(const Slot& first, const Slot& second, LlrMethod method, Span<float> llrs) {
    for (const Slot* slot : {&first, &second}) {
        require(slot->rho >= 0 && slot->rho <= 1, "rho must be between 0 and 1 (got ", slot->rho,
                ")");
        require_size("z", slot->z.size(), first.z.size());
        check_weights(slot->z, slot->w);
    }
    require_size("llrs", llrs.size(), 4 * first.z.size());
    HWY_DYNAMIC_DISPATCH(demap_both)(first, second, method, llrs.data());
}

}  // namespace hqam
#endif
