#include "coding/plan.h"

namespace hqam {
namespace {

// A shorter frame has too few LLRs to show their scale, and is faster with a frame on each lane.
constexpr size_t least_viterbi_bits = 64;

/// Leaves out the data column, which a feed-forward code does not usually send.
std::shared_ptr<const DecoderPlan> plan_viterbi(const Code& code) {
    const int columns = code.trellis().columns;
    std::vector<int32_t> places;
    places.reserve(code.code_bits());
    for (const int32_t place : code.sent()) {
        if (place % columns == 0) return nullptr;
        places.push_back(place - place / columns - 1);
    }
    return std::make_shared<DecoderPlan>(DecoderPlan{
        {std::move(places), code.steps() * (columns - 1)}, ButterflyTable(code.trellis())});
}

std::shared_ptr<const DecoderPlan> plan_turbo(const Code& code) {
    auto plan = std::make_shared<DecoderPlan>(DecoderPlan{
        {Windows::places_in_time(code), Windows::size_in_time(code)}, {}, Windows(code)});
    for (int encoder = 0; code.is_terminated() && encoder < 2; ++encoder) {
        const std::vector<Twins> found = Twins::find(code, *plan->windows, encoder);
        if (found.size() > 1) return nullptr;
        if (!found.empty()) plan->twins[encoder] = found[0];
    }
    return plan;
}

}  // namespace

std::shared_ptr<const DecoderPlan> plan_decoder(const Code& code) {
    if (ViterbiSearch::takes(code.trellis()) && code.data_bits() >= least_viterbi_bits) {
        return plan_viterbi(code);
    }
    return Windows::takes(code) ? plan_turbo(code) : nullptr;
}

}  // namespace hqam
