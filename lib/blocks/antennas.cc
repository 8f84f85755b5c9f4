#include "gnuradio/hqam/antennas.h"

#include "hqam/core/checks.h"
#include "hqam/diversity/antennas.h"

namespace gr::hqam {

using ::hqam::checked_rx;
using ::hqam::checked_tx;

namespace {

/// The symbols that are coded together.
size_t group_size(int64_t tx, const std::optional<::hqam::Interleaver>& interleaver) {
    const size_t size = interleaver ? interleaver->block_size() : checked_tx(tx);
    ::hqam::require(size % checked_tx(tx) == 0,
                    "the interleaver's block must hold whole pairs (got ", size, " symbols)");
    return size;
}

size_t cached_size(const ::hqam::Interleaver& interleaver) {
    return (511 / interleaver.block_size() + 1) * interleaver.block_size();
}

}  // namespace

alamouti_encoder::alamouti_encoder()
    : frame_block("alamouti_encoder", {complex_ports(2, 1)}, {complex_ports(2, 2)}, Tail::pad) {}

alamouti_encoder::alamouti_encoder(const ::hqam::Interleaver& interleaver)
    : frame_block("alamouti_encoder", {complex_ports(group_size(2, interleaver), 1)},
                  {complex_ports(interleaver.block_size(), 2)}, Tail::pad),
      interleaver_(interleaver),
      cells_(cached_size(interleaver)) {}

void alamouti_encoder::process(const Frames& frames) {
    const Span<const cf32> symbols = frames.in<cf32>(0);
    const Span<cf32> one = frames.out<cf32>(0), two = frames.out<cf32>(1);
    if (!interleaver_) return ::hqam::alamouti_encode(symbols, one, two);
    for (size_t first = 0; first < symbols.size(); first += cells_.size()) {
        const size_t count = std::min(cells_.size(), symbols.size() - first);
        const Span<cf32> cells(cells_.data(), count);
        interleaver_->interleave(symbols.subspan(first, count), cells);
        ::hqam::alamouti_encode(cells, one.subspan(first, count), two.subspan(first, count));
    }
}

combiner::combiner(int64_t tx, int64_t rx, double snr_db,
                   const std::optional<::hqam::Interleaver>& interleaver)
    : frame_block(tx == 1 ? "mrc_combiner" : "alamouti_combiner",
                  {complex_ports(group_size(tx, interleaver), checked_rx(rx),
                                 checked_rx(rx) * checked_tx(tx))},
                  {complex_ports(group_size(tx, interleaver), 1, 1), 1}, Tail::trim),
      tx_(tx),
      rx_(rx),
      noise_variance_(::hqam::noise_variance(snr_db)),
      interleaver_(interleaver),
      z_(interleaver ? cached_size(*interleaver) : 0),
      w_(z_.size()) {}

void combiner::set_snr_db(double snr_db) {
    const thread::scoped_lock lock(d_setlock);
    noise_variance_ = ::hqam::noise_variance(snr_db);
}

void combiner::process(const Frames& frames) {
    const Span<cf32> z = frames.out<cf32>(0);
    if (frames.outputs() == 1) unwanted_weights_.resize(z.size());
    const Span<cf32> w = frames.outputs() == 1 ? unwanted_weights_ : frames.out<cf32>(1);
    if (interleaver_) return combine_and_deinterleave(frames, z, w);
    combine(frames.in_streams(0, frames.inputs()), z, w);
}

void combiner::combine_and_deinterleave(const Frames& frames, Span<cf32> z, Span<cf32> w) {
    const cf32* inputs[3 * ::hqam::max_rx];
    for (size_t first = 0; first < z.size(); first += z_.size()) {
        const size_t count = std::min(z_.size(), z.size() - first);
        for (size_t port = 0; port < frames.inputs(); ++port)
            inputs[port] = &frames.in<cf32>(port)[first];
        const Span<cf32> some_z(z_.data(), count), some_w(w_.data(), count);
        combine({inputs, frames.inputs()}, some_z, some_w);
        interleaver_->deinterleave(some_z, z.subspan(first, count));
        interleaver_->deinterleave(some_w, w.subspan(first, count));
    }
}

void combiner::combine(::hqam::InputStreams inputs, Span<cf32> z, Span<cf32> w) const {
    const auto kernel = tx_ == 1 ? ::hqam::combine_mrc : ::hqam::combine_alamouti;
    kernel(inputs.subspan(0, rx_), inputs.subspan(rx_, rx_ * tx_), noise_variance_, z, w);
}

}  // namespace gr::hqam
