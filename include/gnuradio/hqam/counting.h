#pragma once

#include <gnuradio/block.h>

#include <chrono>
#include <string>
#include <vector>

#include "hqam/detection/counting.h"

namespace gr::hqam {

/// In: one layer as sent, and as received. Out, optionally: its running BER, once per byte.
///
/// It counts while both inputs last. If the sent stream ends first it reads on and drops the rest,
/// because a block that finishes also stops the receiver that feeds it, and so the other layers.
/// While it waits for received bytes it stores the sent ones, up to 32 MiB, because their source
/// must go on feeding a transmitter that holds back a whole interleaver block.
///
/// The message port "counts" publishes a dictionary of the totals, at most 20 times a second and
/// at the end: layer, errors, bits, ber, and for an interval the number of whole groups of
/// `group_bits` bits and the sum of the squares of their errors, as groups and squares.
/// Any message on "command" resets the totals.
class ber_counter final : public gr::block {
public:
    ber_counter(bool packed, double memory, const std::string& layer = "base",
                int64_t group_bits = 8192);

    /// The totals since the last reset, read at one instant.
    ::hqam::BerMeter meter();
    void reset();

    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    struct Groups {
        uint64_t count = 0;
        double squares = 0;
        /// Of the group that is being filled.
        size_t bytes = 0;
        uint64_t errors = 0;
    };

    size_t stored() const { return store_.size() - store_start_; }
    void compare(const uint8_t* sent, const uint8_t* received, size_t count, float* rates);
    void publish();

    ::hqam::BerMeter meter_;
    pmt::pmt_t layer_;
    size_t group_bytes_;
    Groups groups_;
    std::vector<uint8_t> store_;
    size_t store_start_ = 0;
    bool unpublished_ = false;
    std::chrono::steady_clock::time_point next_message_;
};

}  // namespace gr::hqam
