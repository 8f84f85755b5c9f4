// Reads a frame's body, once its place is known.
#pragma once

#include "hqam/waveforms/frame_reader.h"
#include "sync/wander.h"
#include "waveforms/lead_reader.h"
#include "waveforms/leakage.h"

namespace hqam::waveforms {

class BodyReader {
public:
    explicit BodyReader(size_t rx) : rx_(rx), symbols_(fft_size) {}

    /// Symbols that reach past sample `until` are erased.
    void read(History& history, const Lead& lead, int64_t until, ReceivedFrame& frame);

    /// The power in the last frame's empty cells, at the first antenna and at the input's scale.
    float noise() const { return noise_.empty() ? 0 : noise_[0]; }

private:
    double steadied(double offset);
    void prepare(const FrameFormat& format);
    void measure_noise(int symbols);
    void measure_damage(History& history, const Tuning& tuning);
    sync::Measurement estimate(uint32_t number);
    sync::Measurement estimate_once(std::vector<cf32>& y, std::vector<cf32>& h);
    void level_pairs(std::vector<cf32>& y, std::vector<cf32>& h) const;
    void pick_data(const std::vector<cf32>& cells, std::vector<cf32>& items) const;

    size_t rx_;
    FrameFormat format_;
    double offset_ = 0, doppler_squared_ = 0;
    sync::WanderMeter wander_;
    sync::SymbolReader symbols_;
    std::unique_ptr<sync::ChannelEstimator> estimator_;
    LeakageCanceller leakage_;
    /// Each is (rx, symbols, carriers), and h has a block for each path.
    std::vector<cf32> cells_, y_, h_, second_h_;
    std::vector<float> noise_, damage_, powers_;
};

}  // namespace hqam::waveforms
