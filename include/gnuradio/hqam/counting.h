#pragma once

#include <gnuradio/block.h>

#include "hqam/detection/counting.h"

namespace gr::hqam {

/// In: one layer as sent, and as received. Out, optionally: its running BER, once per byte.
///
/// It counts while both inputs last. If the sent stream ends first it reads on and drops the rest,
/// because a block that finishes also stops the receiver that feeds it, and so the other layers.
class ber_counter final : public gr::block {
public:
    ber_counter(bool packed, double memory);

    /// The totals since the last reset, read at one instant.
    ::hqam::BerMeter meter();
    void reset();

    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    ::hqam::BerMeter meter_;
};

}  // namespace gr::hqam
