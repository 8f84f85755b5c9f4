#pragma once

#include "gnuradio/hqam/frame_block.h"
#include "hqam/diversity/ssd.h"

namespace gr::hqam {

/// In: rotated symbols. Out: cells. Zeros fill up a last block.
class ssd_interleaver final : public frame_block {
public:
    explicit ssd_interleaver(const ::hqam::Interleaver& interleaver);

private:
    void process(const Frames& frames) override;
    ::hqam::Interleaver interleaver_;
};

/// In and out: z, and optionally w. What is missing from a last block is erased.
class ssd_deinterleaver final : public frame_block {
public:
    explicit ssd_deinterleaver(const ::hqam::Interleaver& interleaver);
    bool check_topology(int ninputs, int noutputs) override { return noutputs <= ninputs; }

private:
    void process(const Frames& frames) override;
    ::hqam::Interleaver interleaver_;
};

}  // namespace gr::hqam
