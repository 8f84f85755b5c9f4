// Wiener filters that interpolate evenly spaced samples of a band-limited process.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "hqam/core/types.h"

namespace hqam::sync {

/// Input i is at place `first` + i x `spacing`, and the outputs are at places 0, 1, ...
struct Sampling {
    int first, spacing, inputs, outputs;
    /// The most inputs that one output uses.
    int taps;
};

class Interpolator {
public:
    /// The process has a flat spectrum up to `cutoff` cycles per input, and `tail` of its power in
    /// one that is three times as wide. `snr` is that of one input.
    Interpolator(const Sampling& sampling, double cutoff, double tail, double snr);

    /// The first input that this output uses.
    size_t start(size_t output) const { return starts_[output]; }
    Span<const float> weights(size_t output) const { return {&weights_[output * taps_], taps_}; }
    float weight(size_t output, size_t input) const {
        return weights(output)[input - start(output)];
    }

    /// The mean square error of this output, over the noise of an input.
    float error(size_t output) const { return errors_[output]; }

    /// The share of the inputs' noise that passes, at the middle output.
    float noise_gain() const { return noise_gain_; }

private:
    size_t taps_;
    std::vector<size_t> starts_;
    std::vector<float> weights_, errors_;
    float noise_gain_ = 0;
};

/// Makes each filter once. The cutoff is rounded up and the SNR to 4 dB, so that few are needed.
class FilterBank {
public:
    const Interpolator& filter(const Sampling& sampling, double cutoff, double tail, double snr);

    /// Bounds the memory. It may end the life of all filters that were handed out.
    void trim();

private:
    std::map<std::tuple<int, int, int, int, int, int, int>, Interpolator> filters_;
};

}  // namespace hqam::sync
