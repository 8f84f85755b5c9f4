#pragma once

#include <gnuradio/sync_block.h>

#include <chrono>

#include "hqam/waveforms/pattern.h"

namespace gr::hqam {

/// A layer's test pattern without end, as bytes or as single bits.
class pattern_source : public gr::sync_block {
public:
    pattern_source(uint64_t seed, uint64_t layer, bool packed);

    int work(int noutput_items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    ::hqam::waveforms::Pattern pattern_;
    bool packed_;
};

/// Counts the errors in a received test pattern. The optional output is the running error rate.
/// The port "counts" gives the totals, up to 20 times a second and at the end.
class pattern_counter : public gr::sync_block {
public:
    pattern_counter(uint64_t seed, uint64_t layer, bool packed, double memory);

    ::hqam::waveforms::PatternCounts counts();
    void reset();

    bool stop() override;
    int work(int noutput_items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    void publish();

    ::hqam::waveforms::PatternMeter meter_;
    uint64_t layer_;
    std::chrono::steady_clock::time_point published_;
};

}  // namespace gr::hqam
