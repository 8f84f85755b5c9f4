#pragma once

#include <gnuradio/block.h>

#include "hqam/waveforms/deframer.h"
#include "hqam/waveforms/frame_writer.h"

namespace gr::hqam {

/// Symbols in and samples for a radio out, on one port for each antenna. The last frame is filled
/// up with zeros.
class ofdm_framer : public gr::block {
public:
    ofdm_framer(const ::hqam::waveforms::FrameFormat& format, double level);

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

private:
    void write_frame();

    ::hqam::waveforms::FrameWriter writer_;
    std::vector<std::vector<gr_complex>> items_, samples_;
    size_t samples_left_ = 0;
    uint32_t number_ = 0;
};

/// Samples of each antenna in; y for each antenna and then h for each path out, with N0 = 1.
///
/// The first item, and the first after each restart, has the tag "item" with the transmitter's
/// number for it. The port "status" gives a dictionary for each frame.
class ofdm_deframer : public gr::block {
public:
    /// `sample_rate` is only the unit of the frequencies in the status.
    ofdm_deframer(int64_t tx, int64_t rx, int64_t align, double sample_rate);

    ::hqam::waveforms::LinkStatus status();

    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

private:
    void publish();

    ::hqam::waveforms::Deframer deframer_;
    double sample_rate_;
    bool finished_ = false;
    ::hqam::waveforms::LinkStatus published_;
};

}  // namespace gr::hqam
