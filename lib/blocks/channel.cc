#include "gnuradio/hqam/channel.h"

namespace gr::hqam {
namespace {

frame_block::Ports outputs_of(const ::hqam::Channel& channel) {
    frame_block::Ports outputs{frame_block::complex_ports(1, channel.rx()),
                               channel.rx() * channel.tx()};
    outputs.ports.resize(channel.rx() + outputs.optional,
                         {sizeof(cf32) * channel.taps(), 1, false});
    return outputs;
}

}  // namespace

fading_channel::fading_channel(const ::hqam::Channel& channel)
    : frame_block("fading_channel", {complex_ports(1, channel.tx())}, outputs_of(channel),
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
    const size_t memory = channel_.memory();
    const cf32* x[2];
    for (size_t t = 0; t < channel_.tx(); ++t) {
        const Span<const cf32> fresh = frames.in<cf32>(t);
        x[t] = fresh.data();
        if (memory == 0) continue;
        std::vector<cf32>& line = lines_[t];
        if (line.empty()) line.resize(memory);
        line.erase(line.begin(), line.end() - memory);
        line.insert(line.end(), fresh.begin(), fresh.end());
        x[t] = &line[memory];
    }
    channel_.run(position_, frames.count(), {x, channel_.tx()}, frames.out_streams(0, rx),
                 frames.out_streams(rx, frames.outputs() - rx));
    position_ += frames.count();
}

}  // namespace gr::hqam
