#pragma once

#include <string_view>

#include "hqam/core/types.h"

namespace hqam {

/// Signal space diversity: moves each symbol's Q component to another time than its I.
///
/// It never rotates: the Constellation has done that. Scheme "swap" exchanges Q between symbols
/// `depth` apart, in blocks of 2 x depth (1 is a pair, 2 the block of four for Alamouti). Scheme
/// "cyclic" delays Q by one symbol round a block of `depth` symbols, as DVB-T2 does.
///
/// Both calls take whole blocks, and `in` and `out` must not overlap.
class Interleaver {
public:
    static constexpr int64_t max_depth = 1 << 20;

    explicit Interleaver(int64_t depth = 1, std::string_view scheme = "swap");

    size_t block_size() const { return cyclic_ ? depth_ : 2 * depth_; }

    void interleave(Span<const cf32> in, Span<cf32> out) const;

    /// The inverse. Apply it to `z` and to `w` alike: a weight travels with its component.
    void deinterleave(Span<const cf32> in, Span<cf32> out) const;

private:
    void delay_q(size_t delay, Span<const cf32> in, Span<cf32> out) const;

    size_t depth_;
    bool cyclic_;
};

}  // namespace hqam
