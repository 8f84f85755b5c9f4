#include "gnuradio/hqam/counting.h"

#include "end_of_stream.h"

namespace gr::hqam {

ber_counter::ber_counter(bool packed, double memory)
    : block("ber_counter", io_signature::make(2, 2, 1), io_signature::make(0, 1, sizeof(float))),
      meter_(packed, memory) {
    // The scheduler ends a sink as soon as an ended input is empty. With history it never is.
    set_history(2);
    set_tag_propagation_policy(TPP_DONT);
}

::hqam::BerMeter ber_counter::meter() {
    const thread::scoped_lock lock(d_setlock);
    return meter_;
}

void ber_counter::reset() {
    const thread::scoped_lock lock(d_setlock);
    meter_.reset();
}

void ber_counter::forecast(int, gr_vector_int& required) {
    required = {has_ended(*this, 0, 1) ? 1 : 2, 2};
}

int ber_counter::general_work(int noutput_items, gr_vector_int& available,
                              gr_vector_const_void_star& in, gr_vector_void_star& out) {
    if (has_ended(*this, 0, 1)) {
        consume(1, available[1] - 1);
        return 0;
    }
    const size_t count = std::min({noutput_items, available[0] - 1, available[1] - 1});
    const auto fresh = [&](size_t port) {
        return ::hqam::Span<const uint8_t>(static_cast<const uint8_t*>(in[port]) + 1, count);
    };
    ::hqam::Span<float> rates;
    if (!out.empty()) rates = {static_cast<float*>(out[0]), count};
    const thread::scoped_lock lock(d_setlock);
    meter_.update(fresh(0), fresh(1), rates);
    consume_each(count);
    return count;
}

}  // namespace gr::hqam
