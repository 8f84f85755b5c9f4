#pragma once

#include <vector>

#include "hqam/sync/fft.h"
#include "hqam/sync/sample_queue.h"

namespace hqam::sync {

/// The share of the I and Q values that sit at their peak, which shows a receiver's overload.
double clipped_share(InputStreams samples, size_t count);

/// Takes out of one antenna's samples what is not the OFDM signal, before anything correlates.
///
/// - A sample that is not finite, or above 1e12 in size, becomes 0.
/// - A DC offset is subtracted once it stands out from the signal's own mean.
/// - Steady tones and strong neighbours are cut out of the spectrum, in steps of an eighth of a
///   carrier. The signal must fill more than half of the band, or it is taken for a neighbour.
/// - Stretches of 16 samples with five times the power of their surroundings are set to 0.
///
/// A clean signal passes unchanged. Output sample n is input sample n, however the stream is cut.
/// It comes out at most 10 x `fft_size` samples later, or 64 x `fft_size` at the start.
class Cleaner {
public:
    /// `fft_size` is the signal's, a multiple of 16. Without `notches` the spectrum is left alone,
    /// which suits a signal that has lines of its own. The spectrum is looked at once in
    /// `hops_per_spectrum` hops, so a fast stream can save time.
    explicit Cleaner(int64_t fft_size, bool notches = true, size_t hops_per_spectrum = 4);

    /// The samples that are cleaned at a time.
    size_t hop() const { return hop_; }

    /// Appends the samples that are ready to `cleaned`.
    void push(Span<const cf32> samples, SampleQueue& cleaned);

    /// Appends the rest. Nothing may be pushed afterwards.
    void finish(SampleQueue& cleaned);

    /// Says where the signal is, in cycles per sample. Weaker neighbours are then cut out too.
    void expect_band(double centre, double half_width);

    /// The bins that are being cut out, of 2 x `hop()`, in the order of an FFT.
    const std::vector<int>& notched_bins() const { return notched_; }

private:
    void take_hop(SampleQueue& cleaned);
    void start(SampleQueue& cleaned);
    void learn_dc(const cf32* samples);
    void remove_dc(cf32* samples);
    const cf32* spectrum_of(const cf32* samples);
    void learn_spectrum(const cf32* spectrum);
    bool is_new_tone(int64_t bin, float limit);
    bool has_gone(const cf32* spectrum) const;
    void choose_notches();
    void filter(const cf32* window, SampleQueue& cleaned);
    void blank(SampleQueue& cleaned);

    size_t block_, hop_;
    bool notches_;
    size_t hops_per_spectrum_;
    Fft forward_, inverse_;
    std::vector<cf32> taper_;

    /// The last hop that was taken, and then the samples that wait.
    SampleQueue waiting_;
    bool started_ = false;
    uint64_t hops_ = 0, pushed_ = 0, given_ = 0;

    cf64 dc_ = 0;
    double power_ = 0, dc_hops_ = 0;

    /// The mean of spectra that were each scaled to a median of about 1.
    std::vector<float> levels_, scratch_, sorted_;
    double spectra_ = 0;
    double band_centre_ = 0, band_half_width_ = 0.5;
    /// The bins that are cut out, and those of them that stand out by themselves.
    std::vector<int> notched_, strong_;
    std::vector<uint8_t> is_notched_;
    /// What the last window found to remove from the hop that it shares with the next.
    std::vector<cf32> overlap_;
    bool has_overlap_ = false;

    /// Filtered samples that wait for the blanker, and the energy of each 16.
    SampleQueue held_;
    std::vector<float> held_energies_;
    float earlier_energies_[2] = {0, 0};
};

}  // namespace hqam::sync
