#pragma once

#include <optional>
#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

/// A place where a stretch of samples is followed by its copy.
struct Repeat {
    /// The first sample of the stretch.
    int64_t position;
    /// The frequency offset in cycles per sample, modulo 1 / `lag`.
    double offset;
    /// S / (S + N) at the best antenna.
    double correlation;
};

/// Finds symbols whose two halves are the same (Schmidl and Cox, 1997), to within 16 samples.
///
/// Each antenna is judged against its own power, so a noisy one does no harm.
class RepeatFinder {
public:
    static constexpr int64_t step = 16;

    /// `lag` is half of the symbol, a multiple of 16. A place is reported if its correlation is
    /// above `threshold`, and no better one follows within `distance` samples.
    RepeatFinder(int64_t lag, int64_t distance, double threshold);

    /// The next place to be judged. Earlier samples are no longer needed.
    int64_t position() const { return position_; }

    /// `samples` are finite, start at `position()`, and have `count` items each. Appends to
    /// `found`.
    void scan(InputStreams samples, size_t count, std::vector<Repeat>& found);

private:
    int64_t lag_, distance_;
    double threshold_;
    int64_t position_ = 0;
    std::optional<Repeat> best_;
    std::vector<cf32> products_, product_sums_;
    std::vector<float> energies_, energy_sums_, ones_, scores_;
    std::vector<cf32> sums_;
};

/// What the cyclic prefixes say about the frequency offset.
///
/// `samples` start at the first prefix of `symbols` symbols. The result is in cycles per sample,
/// and is the value within half a carrier of `guess`.
double prefix_offset(InputStreams samples, int fft_size, int prefix, size_t symbols, double guess);

}  // namespace hqam::sync
