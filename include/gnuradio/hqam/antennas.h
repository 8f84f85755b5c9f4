#pragma once

#include <optional>

#include "gnuradio/hqam/frame_block.h"
#include "hqam/diversity/ssd.h"

// Given an interleaver, each of these does the work of two blocks on pieces that stay in the cache.
// That saves a thread, and the buffers between the two.
namespace gr::hqam {

/// In: symbols. Out: antenna 1, antenna 2. A zero completes a last pair.
class alamouti_encoder final : public frame_block {
public:
    alamouti_encoder();
    /// With an ssd_interleaver in front, whose block size must be even.
    explicit alamouti_encoder(const ::hqam::Interleaver& interleaver);

private:
    void process(const Frames& frames) override;
    std::optional<::hqam::Interleaver> interleaver_;
    std::vector<cf32> cells_;
};

/// In: y for each receive antenna, then their gains as fading_channel orders them.
/// Out: z, and optionally w. One transmit antenna makes it MRC, and two Alamouti.
class combiner final : public frame_block {
public:
    /// An `interleaver` adds an ssd_deinterleaver. Its block size must be a multiple of `tx`.
    combiner(int64_t tx, int64_t rx, double snr_db,
             const std::optional<::hqam::Interleaver>& interleaver = std::nullopt);
    void set_snr_db(double snr_db) override;

private:
    void process(const Frames& frames) override;
    void combine_and_deinterleave(const Frames& frames, Span<cf32> z, Span<cf32> w);
    void combine(::hqam::InputStreams inputs, Span<cf32> z, Span<cf32> w) const;
    size_t tx_;
    size_t rx_;
    double noise_variance_;
    std::optional<::hqam::Interleaver> interleaver_;
    std::vector<cf32> unwanted_weights_, z_, w_;
};

}  // namespace gr::hqam
