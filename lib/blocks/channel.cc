#include "gnuradio/hqam/channel.h"

namespace gr::hqam {

fading_channel::fading_channel(const ::hqam::Channel& channel)
    : frame_block("fading_channel", {complex_ports(1, channel.tx())},
                  {complex_ports(1, channel.rx(), channel.rx() * channel.tx()),
                   channel.rx() * channel.tx()},
                  Tail::trim),
      channel_(channel) {}

void fading_channel::set_snr_db(double snr_db) {
    const thread::scoped_lock lock(d_setlock);
    ::hqam::ChannelSettings settings = channel_.settings();
    settings.snr_db = snr_db;
    channel_ = ::hqam::Channel(settings);
}

void fading_channel::process(const Frames& frames) {
    const size_t rx = channel_.rx();
    channel_.run(position_, frames.count(), frames.in_streams(0, channel_.tx()),
                 frames.out_streams(0, rx), frames.out_streams(rx, frames.outputs() - rx));
    position_ += frames.count();
}

}  // namespace gr::hqam
