#include "gnuradio/hqam/framing.h"

#include <gnuradio/io_signature.h>

#include "end_of_stream.h"
#include "hqam/core/checks.h"

namespace gr::hqam {
namespace {

constexpr int buffer_items = 1 << 16;

io_signature::sptr complex_ports(size_t count) {
    return io_signature::make(count, count, sizeof(gr_complex));
}

bool any_has_ended(const gr::block& block, size_t ports) {
    for (size_t port = 0; port < ports; ++port) {
        if (has_ended(block, port, 0)) return true;
    }
    return false;
}

template <class Item, class Pointers>
std::vector<Item*> typed(const Pointers& pointers) {
    std::vector<Item*> streams;
    for (auto* pointer : pointers) streams.push_back(static_cast<Item*>(pointer));
    return streams;
}

const pmt::pmt_t& status_port() {
    static const pmt::pmt_t name = pmt::mp("status");
    return name;
}

}  // namespace

ofdm_framer::ofdm_framer(const ::hqam::waveforms::FrameFormat& format, double level)
    : block("ofdm_framer", complex_ports(::hqam::checked_tx(format.tx)), complex_ports(format.tx)),
      writer_(format, level),
      items_(format.tx),
      samples_(format.tx, std::vector<gr_complex>(format.samples())) {
    set_relative_rate(format.samples(), format.items());
    // A length tag that reached a radio would cut the stream into bursts.
    set_tag_propagation_policy(TPP_DONT);
}

void ofdm_framer::forecast(int, gr_vector_int& required) {
    const bool has_work = samples_left_ > 0 || any_has_ended(*this, required.size());
    std::fill(required.begin(), required.end(), has_work ? 0 : 1);
}

int ofdm_framer::general_work(int noutput_items, gr_vector_int& available,
                              gr_vector_const_void_star& in, gr_vector_void_star& out) {
    if (samples_left_ == 0) {
        const size_t missing = writer_.format().items() - items_[0].size();
        const size_t count =
            std::min<size_t>(missing, *std::min_element(available.begin(), available.end()));
        const bool has_ended = count == 0 && any_has_ended(*this, in.size());
        if (has_ended && items_[0].empty()) return WORK_DONE;
        for (size_t port = 0; port < in.size(); ++port) {
            const auto* fresh = static_cast<const gr_complex*>(in[port]);
            items_[port].insert(items_[port].end(), fresh, fresh + count);
        }
        consume_each(count);
        if (has_ended || count == missing) write_frame();
    }
    const size_t count = std::min<size_t>(noutput_items, samples_left_);
    for (size_t port = 0; port < out.size(); ++port) {
        std::copy_n(samples_[port].end() - samples_left_, count,
                    static_cast<gr_complex*>(out[port]));
    }
    samples_left_ -= count;
    return count;
}

void ofdm_framer::write_frame() {
    std::vector<const gr_complex*> items;
    std::vector<gr_complex*> samples;
    for (size_t port = 0; port < items_.size(); ++port) {
        items_[port].resize(writer_.format().items());
        items.push_back(items_[port].data());
        samples.push_back(samples_[port].data());
    }
    writer_.write(number_++, items, samples);
    for (auto& sent : items_) sent.clear();
    samples_left_ = writer_.format().samples();
}

ofdm_deframer::ofdm_deframer(int64_t tx, int64_t rx, int64_t align, double sample_rate)
    : block("ofdm_deframer", complex_ports(::hqam::checked_rx(rx)),
            complex_ports(::hqam::checked_rx(rx) * (1 + ::hqam::checked_tx(tx)))),
      deframer_(tx, rx, align),
      sample_rate_(sample_rate) {
    ::hqam::require(sample_rate > 0 && std::isfinite(sample_rate),
                    "sample_rate must be above 0 (got ", sample_rate, ")");
    // Waking a thread is dear, so the buffers on both sides hold several frames. The
    // scheduler uses the rate only to size those upstream.
    set_relative_rate(1, buffer_items / 2);
    for (int port = 0; port < output_signature()->max_streams(); ++port) {
        set_min_output_buffer(port, buffer_items);
    }
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_out(status_port());
}

::hqam::waveforms::LinkStatus ofdm_deframer::status() {
    const thread::scoped_lock lock(d_setlock);
    return published_;
}

void ofdm_deframer::forecast(int, gr_vector_int& required) {
    const bool has_work = deframer_.ready() > 0 || any_has_ended(*this, required.size());
    std::fill(required.begin(), required.end(), has_work ? 0 : 1);
}

int ofdm_deframer::general_work(int noutput_items, gr_vector_int& available,
                                gr_vector_const_void_star& in, gr_vector_void_star& out) {
    if (deframer_.ready() == 0) {
        if (finished_) return WORK_DONE;
        const size_t count = *std::min_element(available.begin(), available.end());
        consume_each(deframer_.feed(typed<const gr_complex>(in), count));
        finished_ = count == 0 && any_has_ended(*this, in.size());
        if (finished_) deframer_.finish();
        publish();
    }
    const auto piece = deframer_.take(typed<gr_complex>(out), noutput_items);
    for (size_t port = 0; piece.begins && port < out.size(); ++port) {
        add_item_tag(port, nitems_written(port), pmt::mp("item"),
                     pmt::from_uint64(*piece.first_item), alias_pmt());
    }
    publish();
    return piece.count;
}

void ofdm_deframer::publish() {
    const auto status = deframer_.status();
    if (status.frames_found == published_.frames_found && status.problem == published_.problem)
        return;
    if (!status.problem.empty() && status.problem != published_.problem)
        d_logger->error("{:s}", status.problem);
    pmt::pmt_t message = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        message = pmt::dict_add(message, pmt::mp(key), value);
    };
    add("frames_found", pmt::from_uint64(status.frames_found));
    add("frames_lost", pmt::from_uint64(status.frames_lost));
    add("snr_db", pmt::from_double(10 * std::log10(status.snr)));
    add("frequency_offset", pmt::from_double(status.offset * sample_rate_));
    add("clock_offset_ppm", pmt::from_double(1e6 * status.clock_error));
    add("doppler", pmt::from_double(status.doppler * sample_rate_));
    add("iq_swapped", pmt::from_bool(status.mirrored));
    add("problem", pmt::mp(status.problem));
    message_port_pub(status_port(), message);
    const thread::scoped_lock lock(d_setlock);
    published_ = status;
}

}  // namespace gr::hqam
