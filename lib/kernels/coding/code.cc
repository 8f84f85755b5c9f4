#include <algorithm>
#include <memory>

#include "coding/plan.h"
#include "hqam/coding/code.h"
#include "hqam/core/checks.h"

namespace hqam {
namespace {

// BCJR keeps a vector for every state at every step: 512 MiB at this size.
constexpr int64_t max_trellis_nodes = 1 << 23;

/// Writes one mother codeword. `data_at(step)` is the data bit.
template <class DataAt>
uint8_t* encode_steps(const Code& code, const uint8_t* symbols, DataAt data_at, uint8_t* mother) {
    const int memory = code.trellis().memory;
    const int columns = code.trellis().columns;
    const size_t data_bits = code.data_bits();
    unsigned state = 0;
    for (size_t step = 0, steps = code.steps(); step < steps; ++step) {
        // With no new bit, the data column shows the feedback. The tail cancels it.
        const unsigned feedback = symbols[state] >> (columns - 1);
        const unsigned branch =
            (step < data_bits ? (data_at(step) & 1) ^ feedback : 0) << memory | state;
        const unsigned symbol = symbols[branch];
        for (int k = columns; k-- > 0;) *mother++ = symbol >> k & 1;
        state = branch >> 1;
    }
    return mother;
}

void check_turbo(const Trellis& trellis, std::vector<int32_t> order, int64_t data_bits) {
    require(trellis.systematic && trellis.columns == 2,
            "code must be recursive with one generator to make a turbo code");
    std::sort(order.begin(), order.end());
    require(order.size() == size_t(data_bits) && order.front() == 0 &&
                order.back() == data_bits - 1 &&
                std::adjacent_find(order.begin(), order.end()) == order.end(),
            "permutation must hold each of 0 to ", data_bits - 1, " once");
}

}  // namespace

Trellis Trellis::from_polynomials(const std::vector<int64_t>& generators, int64_t feedback) {
    const size_t least = feedback ? 1 : 2;
    require(generators.size() >= least && generators.size() < max_columns, "code must have ", least,
            " to ", max_columns - 1, " generators (got ", generators.size(), ")");
    const int64_t widest =
        std::max(feedback, *std::max_element(generators.begin(), generators.end()));
    require(*std::min_element(generators.begin(), generators.end()) > 0 && feedback >= 0 &&
                widest >= 2 && widest < 2 << max_memory,
            "code must have positive polynomials and a constraint length of 2 to ", max_memory + 1);
    Trellis trellis;
    while (widest >> (trellis.memory + 1)) ++trellis.memory;
    require(feedback == 0 || feedback >> trellis.memory,
            "code must have a feedback polynomial as long as its generators");
    trellis.systematic = feedback != 0;
    trellis.masks[trellis.columns++] = feedback ? feedback : trellis.states();
    for (const int64_t generator : generators) trellis.masks[trellis.columns++] = generator;
    return trellis;
}

Code::Code(const Trellis& trellis, int64_t data_bits, bool terminated, std::vector<int32_t> sent,
           std::vector<int32_t> permutation)
    : trellis_(trellis),
      data_bits_(data_bits),
      terminated_(terminated),
      sent_(std::move(sent)),
      permutation_(std::move(permutation)) {
    const int64_t most = max_trellis_nodes >> trellis.memory;
    require(data_bits >= 1 && data_bits <= most, "data_bits must be 1 to ", most,
            " for this code (got ", data_bits, ")");
    require(!sent_.empty(), "a code must send at least one bit");
    for (const int32_t place : sent_) {
        require(place >= 0 && size_t(place) < mother_bits(), "sent must hold places below ",
                mother_bits(), " (got ", place, ")");
    }
    if (is_turbo()) check_turbo(trellis, permutation_, data_bits);
    plan_ = plan_decoder(*this);
}

void* Workspace::reserve(size_t bytes) {
    constexpr size_t alignment = 64;
    if (storage_.size() < bytes + alignment) storage_.assign(bytes + alignment, 0);
    void* start = storage_.data();
    size_t space = storage_.size();
    return std::align(alignment, bytes, start, space);
}

void encode(const Code& code, Span<const uint8_t> data, Span<uint8_t> coded, Workspace& workspace) {
    const size_t frames = data.size() / code.data_bits();
    require_size("data", data.size(), frames * code.data_bits());
    require_size("coded", coded.size(), frames * code.code_bits());
    uint8_t symbols[2 << Trellis::max_memory];
    for (unsigned branch = 0; branch < 2 * code.trellis().states(); ++branch) {
        symbols[branch] = code.trellis().symbol(branch);
    }
    auto* mother = static_cast<uint8_t*>(workspace.reserve(code.mother_bits()));
    const int32_t* permutation = code.permutation().data();
    uint8_t* out = coded.data();
    for (const uint8_t* bits = data.data(); bits != data.end(); bits += code.data_bits()) {
        uint8_t* second =
            encode_steps(code, symbols, [=](size_t step) { return bits[step]; }, mother);
        if (code.is_turbo()) {
            encode_steps(
                code, symbols, [=](size_t step) { return bits[permutation[step]]; }, second);
        }
        for (const int32_t place : code.sent()) *out++ = mother[place];
    }
}

DecoderSettings::DecoderSettings(const Code& code, std::string_view name, int64_t iterations,
                                 bool early_stop)
    : method(choose<DecoderMethod>("decoder", name,
                                   {{"viterbi", DecoderMethod::viterbi},
                                    {"maxlog", DecoderMethod::maxlog},
                                    {"exact", DecoderMethod::exact}})),
      iterations(static_cast<int>(iterations)),
      early_stop(early_stop) {
    require(iterations >= 1 && iterations <= 100, "iterations must be 1 to 100 (got ", iterations,
            ")");
    require(!code.is_turbo() || method != DecoderMethod::viterbi,
            "decoder 'viterbi' cannot decode a turbo code; choose 'maxlog' or 'exact'");
}

}  // namespace hqam
