#include "gnuradio/hqam/pattern.h"

#include <gnuradio/io_signature.h>

namespace gr::hqam {

pattern_source::pattern_source(uint64_t seed, uint64_t layer, bool packed)
    : sync_block("pattern_source", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
      pattern_(seed, layer),
      packed_(packed) {}

int pattern_source::work(int noutput_items, gr_vector_const_void_star&, gr_vector_void_star& out) {
    pattern_.fill(nitems_written(0), packed_,
                  {static_cast<uint8_t*>(out[0]), static_cast<size_t>(noutput_items)});
    return noutput_items;
}

pattern_counter::pattern_counter(uint64_t seed, uint64_t layer, bool packed, double memory)
    : sync_block("pattern_counter", io_signature::make(1, 1, 1),
                 io_signature::make(0, 1, sizeof(float))),
      meter_({seed, layer}, packed, memory),
      layer_(layer) {
    message_port_register_out(pmt::mp("counts"));
    set_tag_propagation_policy(TPP_DONT);
}

::hqam::waveforms::PatternCounts pattern_counter::counts() {
    const thread::scoped_lock lock(d_setlock);
    return meter_.counts();
}

void pattern_counter::reset() {
    const thread::scoped_lock lock(d_setlock);
    meter_.reset();
}

int pattern_counter::work(int noutput_items, gr_vector_const_void_star& in,
                          gr_vector_void_star& out) {
    const size_t count = noutput_items;
    ::hqam::Span<float> rates;
    if (!out.empty()) rates = {static_cast<float*>(out[0]), count};
    {
        const thread::scoped_lock lock(d_setlock);
        meter_.update({static_cast<const uint8_t*>(in[0]), count}, rates);
    }
    if (std::chrono::steady_clock::now() - published_ > std::chrono::milliseconds(50)) publish();
    return noutput_items;
}

bool pattern_counter::stop() {
    publish();
    return true;
}

void pattern_counter::publish() {
    const auto totals = counts();
    pmt::pmt_t message = pmt::make_dict();
    message = pmt::dict_add(message, pmt::mp("layer"), pmt::mp(layer_ ? "refinement" : "base"));
    message = pmt::dict_add(message, pmt::mp("errors"), pmt::from_uint64(totals.errors));
    message = pmt::dict_add(message, pmt::mp("bits"), pmt::from_uint64(totals.bits));
    message = pmt::dict_add(message, pmt::mp("locked"), pmt::from_bool(totals.locked));
    message_port_pub(pmt::mp("counts"), message);
    published_ = std::chrono::steady_clock::now();
}

}  // namespace gr::hqam
