#include "detection/arguments.h"
#include "detection/reference.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/detect.cc"
#include <hwy/foreach_target.h>

#include "core/shuffled-inl.h"
#include "detection/searches-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

template <class Search>
constexpr bool never_out_of_reach = false;
template <int Bits>
constexpr bool never_out_of_reach<Slicer<Bits>> = true;

template <class Search, class Label>
HWY_NOINLINE HWY_FLATTEN void run_search(const Constellation& constellation, Detector detector,
                                         Search search, Span<const cf32> z, Span<const cf32> w,
                                         Label* labels) {
    const Reach reach(constellation);
    for_each_vector_then_rest(z.size(), [&](size_t first, size_t count) HQAM_INLINE_BODY {
        Observation seen = load_unchecked(z, w, first, count);
        const Mask redo = reach.screen(seen);
        store_labels(search(seen), labels + first, count);
        if (never_out_of_reach<Search>) return;
        for_each_marked(redo, count, [&](size_t lane) {
            const size_t k = first + lane;
            labels[k] = reference::detect(constellation, detector, z[k], weight_at(w, k));
        });
    });
}

/// Completing the square is a long chain, so it has a loop of its own.
template <int Bits, class Label>
HWY_NOINLINE HWY_FLATTEN void run_search(const Constellation& constellation, Detector detector,
                                         RotatedSearch<Bits> search, Span<const cf32> z,
                                         Span<const cf32> w, Label* labels) {
    const Reach reach(constellation);
    for_each_tile(z.size(), [&](const Tile& tile) HWY_ATTR {
        CompletedSquare squares[Tile::most];
        Mask redo[Tile::most];
        for (size_t k = 0; k < tile.vectors(); ++k) {
            Observation seen = load_unchecked<shuffled::load>(z, w, tile.first(k), tile.count(k));
            redo[k] = reach.screen(seen);
            squares[k] = search.complete_square(seen);
        }
        for (size_t k = 0; k < tile.vectors(); ++k) {
            store_labels(shuffled::in_order(search(squares[k])), labels + tile.first(k),
                         tile.count(k));
            for_each_marked(redo[k], lanes, [&](size_t lane) {
                const size_t n = tile.first(k) + shuffled::item_in(lane);
                if (n < z.size())
                    labels[n] = reference::detect(constellation, detector, z[n], weight_at(w, n));
            });
        }
    });
}

void detect_labels(const Constellation& constellation, Detector detector, Span<const cf32> z,
                   Span<const cf32> w, void* labels) {
    const auto run = [&](auto search) HWY_ATTR {
        with_label_type(constellation, [&](auto label) HWY_ATTR {
            run_search(constellation, detector, search, z, w,
                       static_cast<decltype(label)*>(labels));
        });
    };
    if (detector == Detector::ml) return with_ml_search(constellation, run);
    if (detector == Detector::exhaustive) return run(ExhaustiveSearch(constellation));
    with_axis_bits(constellation,
                   [&](auto bits) HWY_ATTR { run(TwoStageSearch<bits()>(constellation)); });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {

HWY_EXPORT(detect_labels);

void check_detector(Detector detector, const Constellation& constellation) {
    require(detector != Detector::two_stage || constellation.is_square(),
            "detector 'two-stage' needs square QAM; 'ml' takes any constellation");
}

}  // namespace

Detector parse_detector(std::string_view name, const Constellation& constellation) {
    const auto detector = choose<Detector>("detector", name,
                                           {{"ml", Detector::ml},
                                            {"two-stage", Detector::two_stage},
                                            {"exhaustive", Detector::exhaustive}});
    check_detector(detector, constellation);
    return detector;
}

template <class Label>
void detect(const Constellation& constellation, Detector detector, Span<const cf32> z,
            Span<const cf32> w, Span<Label> labels) {
    check_detector(detector, constellation);
    check_weights(z, w);
    require_size("labels", labels.size(), z.size());
    check_label_type<Label>(constellation);
    HWY_DYNAMIC_DISPATCH(detect_labels)(constellation, detector, z, w, labels.data());
}

template void detect(const Constellation&, Detector, Span<const cf32>, Span<const cf32>,
                     Span<uint8_t>);
template void detect(const Constellation&, Detector, Span<const cf32>, Span<const cf32>,
                     Span<uint16_t>);

}  // namespace hqam
#endif
