#include "hqam/diversity/ssd.h"

#include "hqam/core/checks.h"

namespace hqam {
namespace {

// Both schemes shift Q round a block: swapping its halves is a shift by half a block.
inline void shift_q(size_t block, size_t delay, const cf32* __restrict in, cf32* __restrict out,
                    size_t size) {
    for (size_t first = 0; first < size; first += block) {
        const cf32* from = in + first;
        cf32* to = out + first;
        for (size_t k = 0; k < delay; ++k) to[k] = {from[k].real(), from[k + block - delay].imag()};
        for (size_t k = delay; k < block; ++k) to[k] = {from[k].real(), from[k - delay].imag()};
    }
}

}  // namespace

Interleaver::Interleaver(int64_t depth, std::string_view scheme)
    : depth_(depth), cyclic_(choose<bool>("scheme", scheme, {{"swap", false}, {"cyclic", true}})) {
    const int least = cyclic_ ? 2 : 1;
    require(depth >= least && depth <= max_depth, "depth must be ", least, " to ", max_depth,
            " symbols for the ", scheme, " interleaver (got ", depth, ")");
}

void Interleaver::interleave(Span<const cf32> in, Span<cf32> out) const {
    delay_q(cyclic_ ? 1 : depth_, in, out);
}

void Interleaver::deinterleave(Span<const cf32> in, Span<cf32> out) const {
    delay_q(cyclic_ ? depth_ - 1 : depth_, in, out);
}

void Interleaver::delay_q(size_t delay, Span<const cf32> in, Span<cf32> out) const {
    const size_t block = block_size();
    require(in.size() % block == 0, "the input must be whole blocks of ", block, " symbols (got ",
            in.size(), ")");
    require_size("the output", out.size(), in.size());
    // Literal sizes let the compiler unroll the two short blocks that most links use.
    if (block == 2) return shift_q(2, 1, in.data(), out.data(), in.size());
    if (block == 4 && delay == 2) return shift_q(4, 2, in.data(), out.data(), in.size());
    shift_q(block, delay, in.data(), out.data(), in.size());
}

}  // namespace hqam
