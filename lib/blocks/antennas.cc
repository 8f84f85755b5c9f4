#include "gnuradio/hqam/antennas.h"

#include "hqam/core/checks.h"
#include "hqam/diversity/antennas.h"

namespace gr::hqam {

using ::hqam::checked_rx;
using ::hqam::checked_tx;

alamouti_encoder::alamouti_encoder()
    : frame_block("alamouti_encoder", {complex_ports(2, 1)}, {complex_ports(2, 2)}, Tail::pad) {}

void alamouti_encoder::process(const Frames& frames) {
    ::hqam::alamouti_encode(frames.in<cf32>(0), frames.out<cf32>(0), frames.out<cf32>(1));
}

combiner::combiner(int64_t tx, int64_t rx, double snr_db)
    : frame_block(tx == 1 ? "mrc_combiner" : "alamouti_combiner",
                  {complex_ports(checked_tx(tx), checked_rx(rx), checked_rx(rx) * checked_tx(tx))},
                  {complex_ports(checked_tx(tx), 1, 1), 1}, Tail::trim),
      tx_(tx),
      rx_(rx),
      noise_variance_(::hqam::noise_variance(snr_db)) {}

void combiner::set_snr_db(double snr_db) {
    const thread::scoped_lock lock(d_setlock);
    noise_variance_ = ::hqam::noise_variance(snr_db);
}

void combiner::process(const Frames& frames) {
    const Span<cf32> z = frames.out<cf32>(0);
    if (frames.outputs() == 1) unwanted_weights_.resize(z.size());
    const Span<cf32> w = frames.outputs() == 1 ? unwanted_weights_ : frames.out<cf32>(1);
    const auto combine = tx_ == 1 ? ::hqam::combine_mrc : ::hqam::combine_alamouti;
    combine(frames.in_streams(0, rx_), frames.in_streams(rx_, rx_ * tx_), noise_variance_, z, w);
}

}  // namespace gr::hqam
