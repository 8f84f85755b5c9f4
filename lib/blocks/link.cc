#include "gnuradio/hqam/link.h"

#include "hqam/core/checks.h"
#include "hqam/diversity/antennas.h"

namespace gr::hqam {
namespace {

size_t checked_block(const ::hqam::Interleaver& interleaver, int64_t tx) {
    const size_t block = interleaver.block_size();
    ::hqam::require(block % ::hqam::checked_tx(tx) == 0,
                    "the interleaver's block must hold whole pairs (got ", block, " symbols)");
    return block;
}

size_t piece_size(const ::hqam::Interleaver& interleaver) {
    return (511 / interleaver.block_size() + 1) * interleaver.block_size();
}

}  // namespace

interleaving_encoder::interleaving_encoder(const ::hqam::Interleaver& interleaver)
    : frame_block("interleaving_encoder", {complex_ports(checked_block(interleaver, 2), 1)},
                  {complex_ports(interleaver.block_size(), 2)}, Tail::pad),
      interleaver_(interleaver),
      cells_(piece_size(interleaver)) {}

void interleaving_encoder::process(const Frames& frames) {
    const Span<const cf32> symbols = frames.in<cf32>(0);
    for (size_t first = 0; first < symbols.size(); first += cells_.size()) {
        const size_t count = std::min(cells_.size(), symbols.size() - first);
        const Span<cf32> cells(cells_.data(), count);
        interleaver_.interleave(symbols.subspan(first, count), cells);
        ::hqam::alamouti_encode(cells, frames.out<cf32>(0).subspan(first, count),
                                frames.out<cf32>(1).subspan(first, count));
    }
}

deinterleaving_combiner::deinterleaving_combiner(int64_t tx, int64_t rx, double snr_db,
                                                 const ::hqam::Interleaver& interleaver)
    : frame_block("deinterleaving_combiner",
                  {complex_ports(checked_block(interleaver, tx), ::hqam::checked_rx(rx),
                                 ::hqam::checked_rx(rx) * ::hqam::checked_tx(tx))},
                  {complex_ports(interleaver.block_size(), 1, 1)}, Tail::trim),
      tx_(tx),
      rx_(rx),
      noise_variance_(::hqam::noise_variance(snr_db)),
      interleaver_(interleaver),
      z_(piece_size(interleaver)),
      w_(z_.size()) {}

void deinterleaving_combiner::set_snr_db(double snr_db) {
    const thread::scoped_lock lock(d_setlock);
    noise_variance_ = ::hqam::noise_variance(snr_db);
}

void deinterleaving_combiner::process(const Frames& frames) {
    const auto combine = tx_ == 1 ? ::hqam::combine_mrc : ::hqam::combine_alamouti;
    const size_t size = frames.out<cf32>(0).size();
    const cf32* streams[3 * ::hqam::max_rx];
    for (size_t first = 0; first < size; first += z_.size()) {
        const size_t count = std::min(z_.size(), size - first);
        for (size_t port = 0; port < frames.inputs(); ++port)
            streams[port] = &frames.in<cf32>(port)[first];
        const Span<cf32> z(z_.data(), count), w(w_.data(), count);
        combine({streams, rx_}, {streams + rx_, rx_ * tx_}, noise_variance_, z, w);
        interleaver_.deinterleave(z, frames.out<cf32>(0).subspan(first, count));
        interleaver_.deinterleave(w, frames.out<cf32>(1).subspan(first, count));
    }
}

}  // namespace gr::hqam
