#include "gnuradio/hqam/ssd.h"

namespace gr::hqam {

ssd_interleaver::ssd_interleaver(const ::hqam::Interleaver& interleaver)
    : frame_block("ssd_interleaver", {complex_ports(interleaver.block_size(), 1)},
                  {complex_ports(interleaver.block_size(), 1)}, Tail::pad),
      interleaver_(interleaver) {}

void ssd_interleaver::process(const Frames& frames) {
    interleaver_.interleave(frames.in<cf32>(0), frames.out<cf32>(0));
}

ssd_deinterleaver::ssd_deinterleaver(const ::hqam::Interleaver& interleaver)
    : frame_block("ssd_deinterleaver", {complex_ports(interleaver.block_size(), 1, 1), 1},
                  {complex_ports(interleaver.block_size(), 1, 1), 1}, Tail::trim),
      interleaver_(interleaver) {}

void ssd_deinterleaver::process(const Frames& frames) {
    for (size_t port = 0; port < frames.outputs(); ++port) {
        interleaver_.deinterleave(frames.in<cf32>(port), frames.out<cf32>(port));
    }
}

}  // namespace gr::hqam
