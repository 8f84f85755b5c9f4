// Keeps what the tail of a punctured turbo code knows, which windows would lose.
//
// The encoder 17,15 can cycle through two states on zeros while only every other parity bit is 1.
// If just those are punctured, as they are at rate 1/2, every path has a twin that differs from it
// by that cycle and sends the same bits. No run-up can tell the two apart. Only the known start and
// the tail do, and together they are one parity check on the whole frame: it corrects the commonest
// error event.
//
// So each window starts from the lesser state of each pair, and sees whether it ends in the lesser
// or the greater. The number of windows that change sides must be even, and each learns from the
// others by the min-sum rule. That misses only the events that lie across the edge of two windows.
#pragma once

#include <array>

#include "coding/windows.h"

namespace hqam {

class Twins {
public:
    /// One for each way in which the encoder can run on zeros, and send only zeros, off state 0.
    static std::vector<Twins> find(const Code& code, const Windows& windows, int encoder);

    /// Rules out the greater state of each pair at the start of each window.
    void choose_starts(StoredScores& forward) const;

    /// Given the forward scores at the end of each window, adds the check to the backward scores.
    void join_ends(const StoredScores& forward, StoredScores& backward) const;

private:
    /// At the end of each window, the state of the cycle: a state's twin is it XOR this.
    std::array<uint8_t, window_count> differences_;
};

}  // namespace hqam
