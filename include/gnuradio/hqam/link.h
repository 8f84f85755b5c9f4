#pragma once

#include "gnuradio/hqam/frame_block.h"
#include "hqam/diversity/ssd.h"

// Each of these does the work of two blocks on pieces that stay in the cache. That saves a thread,
// and the buffers between the two.
namespace gr::hqam {

/// An ssd_interleaver and then an alamouti_encoder. The interleaver's block size must be even.
class interleaving_encoder final : public frame_block {
public:
    explicit interleaving_encoder(const ::hqam::Interleaver& interleaver);

private:
    void process(const Frames& frames) override;
    ::hqam::Interleaver interleaver_;
    std::vector<cf32> cells_;
};

/// A combiner and then an ssd_deinterleaver, whose block size must be a multiple of `tx`.
/// Out: z and w.
class deinterleaving_combiner final : public frame_block {
public:
    deinterleaving_combiner(int64_t tx, int64_t rx, double snr_db,
                            const ::hqam::Interleaver& interleaver);
    void set_snr_db(double snr_db) override;

private:
    void process(const Frames& frames) override;
    size_t tx_;
    size_t rx_;
    double noise_variance_;
    ::hqam::Interleaver interleaver_;
    std::vector<cf32> z_, w_;
};

}  // namespace gr::hqam
