#include "gnuradio/hqam/counting.h"

#include "end_of_stream.h"
#include "hqam/core/checks.h"

namespace gr::hqam {
namespace {

// The deepest interleaver holds 2^21 symbols, and a layer has at most ten bytes in each.
constexpr size_t most_stored = size_t{1} << 25;
constexpr std::chrono::milliseconds message_period{50};

}  // namespace

ber_counter::ber_counter(bool packed, double memory, const std::string& layer, int64_t group_bits)
    : block("ber_counter", io_signature::make(2, 2, 1), io_signature::make(0, 1, sizeof(float))),
      meter_(packed, memory),
      layer_(pmt::intern(layer)),
      group_bytes_(packed ? (static_cast<size_t>(group_bits) + 7) / 8 : group_bits) {
    ::hqam::require(group_bits >= 1, "group_bits must be at least 1 (got ", group_bits, ")");
    // The scheduler ends a sink as soon as an ended input is empty. With history it never is.
    set_history(2);
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_out(pmt::mp("counts"));
    message_port_register_in(pmt::mp("command"));
    set_msg_handler(pmt::mp("command"), [this](const pmt::pmt_t&) { reset(); });
}

::hqam::BerMeter ber_counter::meter() {
    const thread::scoped_lock lock(d_setlock);
    return meter_;
}

void ber_counter::reset() {
    const thread::scoped_lock lock(d_setlock);
    meter_.reset();
    groups_ = {};
}

bool ber_counter::stop() {
    publish();
    return block::stop();
}

void ber_counter::forecast(int, gr_vector_int& required) {
    // The scheduler asks again whenever either input changes. One item of each is history.
    const bool received_all = has_ended(*this, 1, 1);
    if (received_all) publish();  // By `stop`, the listeners have been told to finish.
    const bool can_compare = stored() > 0 && items_waiting(*this, 1) > 1;
    const bool wants_sent =
        !received_all && !can_compare && stored() < most_stored && !has_ended(*this, 0, 1);
    required = {wants_sent ? 2 : 1, wants_sent ? 1 : 2};
}

int ber_counter::general_work(int noutput_items, gr_vector_int& available,
                              gr_vector_const_void_star& in, gr_vector_void_star& out) {
    const uint8_t* sent = static_cast<const uint8_t*>(in[0]) + 1;
    const uint8_t* received = static_cast<const uint8_t*>(in[1]) + 1;
    const size_t sent_count = available[0] - 1;
    const size_t received_count = available[1] - 1;
    if (received_count == 0) {
        if (store_start_ >= stored()) {
            store_.erase(store_.begin(), store_.begin() + store_start_);
            store_start_ = 0;
        }
        store_.insert(store_.end(), sent, sent + sent_count);
        consume(0, sent_count);
        return 0;
    }
    if (stored() == 0 && has_ended(*this, 0, 1)) {
        consume(1, received_count);
        return 0;
    }
    const bool from_store = stored() > 0;
    const size_t count =
        std::min({size_t(noutput_items), from_store ? stored() : sent_count, received_count});
    compare(from_store ? &store_[store_start_] : sent, received, count,
            out.empty() ? nullptr : static_cast<float*>(out[0]));
    if (from_store) store_start_ += count;
    consume(0, from_store ? 0 : count);
    consume(1, count);
    if (std::chrono::steady_clock::now() >= next_message_) publish();
    return count;
}

void ber_counter::compare(const uint8_t* sent, const uint8_t* received, size_t count,
                          float* rates) {
    const thread::scoped_lock lock(d_setlock);
    for (size_t first = 0; first < count;) {
        const size_t size = std::min(count - first, group_bytes_ - groups_.bytes);
        const uint64_t before = meter_.errors();
        meter_.update({sent + first, size}, {received + first, size},
                      rates ? ::hqam::Span<float>(rates + first, size) : ::hqam::Span<float>());
        first += size;
        groups_.bytes += size;
        groups_.errors += meter_.errors() - before;
        if (groups_.bytes < group_bytes_) continue;
        const double errors = groups_.errors;
        groups_ = {groups_.count + 1, groups_.squares + errors * errors};
    }
    unpublished_ |= count > 0;
}

void ber_counter::publish() {
    if (!unpublished_) return;
    unpublished_ = false;
    next_message_ = std::chrono::steady_clock::now() + message_period;
    pmt::pmt_t counts = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        counts = pmt::dict_add(counts, pmt::mp(key), value);
    };
    {
        const thread::scoped_lock lock(d_setlock);
        add("layer", layer_);
        add("errors", pmt::from_long(meter_.errors()));
        add("bits", pmt::from_long(meter_.bits()));
        add("ber", pmt::from_double(meter_.ber()));
        add("groups", pmt::from_long(groups_.count));
        add("squares", pmt::from_double(groups_.squares));
    }
    message_port_pub(pmt::mp("counts"), counts);
}

}  // namespace gr::hqam
