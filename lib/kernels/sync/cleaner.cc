#include "hqam/sync/cleaner.h"

#include <cstring>
#include <numeric>

#include "hqam/core/checks.h"
#include "sync/loops.h"

namespace hqam::sync {
namespace {

constexpr float largest_sample = 1e12f;
constexpr size_t bins_per_carrier = 8;
// The hops that are looked at before the first goes out, so that the first frame is clean too.
constexpr size_t first_hops = 16;
constexpr double dc_memory_hops = 256;
constexpr size_t spectra_per_choice = 4;
constexpr double spectra_remembered = 8;

// A bin is a tone at this many times its surroundings, and stays one down to half of it.
constexpr float tone_ratio = 8;
// A stretch of bins is a neighbour at this many times the whole band's median. Echoes stay below.
constexpr float neighbour_ratio = 20, known_neighbour_ratio = 2;
constexpr size_t narrow_bins = 32, wide_bins = 128;
// Keeps a source that has gone, or that a signal now covers, from being remembered for long.
constexpr float highest_level = 1000;
// Under a tone with no noise, rounding errors would pass for a wide neighbour.
constexpr float lowest_share = 1e-5f;
// The notches rest in a window in which their bins are not this much above the others.
constexpr float present_ratio = 2;
constexpr float impulse_ratio = 5;

size_t checked_block(int64_t fft_size) {
    require(fft_size >= 16 && fft_size <= 1 << 16 && fft_size % 16 == 0,
            "fft_size must be a multiple of 16, up to 65536 (got ", fft_size, ")");
    return fft_size;
}

/// About 1 % less. Sizes of floats are ordered as their bits are.
float near_peak(float peak) {
    int32_t bits;
    std::memcpy(&bits, &peak, sizeof bits);
    bits = std::max(bits - (1 << 23) / 75, 0);
    std::memcpy(&peak, &bits, sizeof bits);
    return peak;
}

}  // namespace

/// A signal that is not clipped reaches its peak once or twice, at any scale.
double clipped_share(InputStreams samples, size_t count) {
    float largest = 0;
    for (const cf32* antenna : samples) largest = std::max(largest, largest_part(antenna, count));
    size_t at_peak = 0;
    for (const cf32* antenna : samples) at_peak += parts_above(antenna, near_peak(largest), count);
    return largest > 0 && at_peak > 8 ? at_peak / (2.0 * count * samples.size()) : 0;
}

Cleaner::Cleaner(int64_t fft_size, bool notches, size_t hops_per_spectrum)
    : block_(checked_block(fft_size)),
      hop_(bins_per_carrier * block_ / 2),
      notches_(notches),
      hops_per_spectrum_(std::max<size_t>(hops_per_spectrum, 1)),
      forward_(2 * hop_, Fft::Direction::forward),
      inverse_(2 * hop_, Fft::Direction::inverse),
      taper_(2 * hop_),
      waiting_(hop_),
      levels_(2 * hop_),
      is_notched_(2 * hop_),
      overlap_(hop_) {
    for (size_t n = 0; n < taper_.size(); ++n) taper_[n] = hann(n, taper_.size());
}

void Cleaner::expect_band(double centre, double half_width) {
    band_centre_ = centre;
    band_half_width_ = half_width;
}

void Cleaner::push(Span<const cf32> samples, SampleQueue& cleaned) {
    pushed_ += samples.size();
    for (size_t first = 0; first < samples.size();) {
        const size_t held = waiting_.size();
        const size_t count = std::min(samples.size() - first, hop_ - held % hop_);
        waiting_.append(&samples[first], count);
        first += count;
        if (waiting_.size() % hop_) continue;
        cf32* fresh = &waiting_[waiting_.size() - hop_];
        if (!(energy(fresh, hop_) < largest_sample * largest_sample)) {
            copy_usable(fresh, largest_sample, fresh, hop_);
        }
        if (started_ || (waiting_.size() == 2 * hop_ && energy(fresh, hop_) == 0)) {
            take_hop(cleaned);
        } else if (waiting_.size() > first_hops * hop_) {
            start(cleaned);
        }
    }
}

void Cleaner::finish(SampleQueue& cleaned) {
    const size_t count = waiting_.size() % hop_;
    cf32* last = waiting_.data() + waiting_.size() - count;
    copy_usable(last, largest_sample, last, count);
    if (!started_) start(cleaned);
    // Holding the DC level keeps it from turning into a step.
    waiting_.resize(2 * hop_, cf32(dc_));
    for (; given_ < pushed_; waiting_.resize(2 * hop_)) take_hop(cleaned);
    cleaned.resize(cleaned.size() - (given_ - pushed_));
}

void Cleaner::start(SampleQueue& cleaned) {
    started_ = true;
    const size_t hops = waiting_.size() / hop_;
    for (size_t k = 1; k < hops; ++k) learn_dc(&waiting_[k * hop_]);
    for (size_t k = 1; k < hops; ++k) remove_dc(&waiting_[k * hop_]);
    if (notches_ && hops > first_hops / 2) {
        for (size_t k = 1; k + 1 < hops; ++k) learn_spectrum(spectrum_of(&waiting_[k * hop_]));
        choose_notches();
    }
    for (size_t k = 0; k + 1 < hops; ++k) filter(&waiting_[k * hop_], cleaned);
    waiting_.drop_front((hops - 1) * hop_);
}

void Cleaner::take_hop(SampleQueue& cleaned) {
    learn_dc(&waiting_[hop_]);
    remove_dc(&waiting_[hop_]);
    if (notches_ && hops_ > first_hops) {
        if (hops_ % hops_per_spectrum_ == 0) learn_spectrum(spectrum_of(waiting_.data()));
        if (hops_ % (hops_per_spectrum_ * spectra_per_choice) == 0) choose_notches();
    }
    filter(waiting_.data(), cleaned);
    waiting_.drop_front(hop_);
}

void Cleaner::learn_dc(const cf32* samples) {
    const double power = energy(samples, hop_) / hop_;
    if (power == 0) return;
    const cf64 mean = cf64(total(samples, hop_)) / static_cast<double>(hop_);
    // Subtracting would add more than the hop holds, so the offset has gone.
    if (std::norm(mean - dc_) > 2 * power && std::norm(dc_) > power) dc_hops_ = 0;
    dc_hops_ = std::min(dc_hops_ + 1, dc_memory_hops);
    dc_ += (mean - dc_) / dc_hops_;
    power_ += (power - power_) / dc_hops_;
}

void Cleaner::remove_dc(cf32* samples) {
    const double chance = (power_ - std::norm(dc_)) / (dc_hops_ * hop_ + 1);
    const auto is_zero = [](cf32 sample) { return sample == cf32{}; };
    if (std::norm(dc_) <= 20 * chance || std::all_of(samples, samples + hop_, is_zero)) return;
    const cf32 dc(dc_);
    for (size_t n = 0; n < hop_; ++n) samples[n] -= dc;
}

const cf32* Cleaner::spectrum_of(const cf32* samples) {
    multiply(samples, taper_.data(), 1.f / taper_.size(), forward_.input(), taper_.size());
    return forward_.run();
}

void Cleaner::learn_spectrum(const cf32* spectrum) {
    scratch_.assign(levels_.size(), 0);
    add_powers(spectrum, 1, scratch_.data(), scratch_.size());
    // Scaled alike, spectra count alike, so a fade or a burst does not make the mean rough.
    const float floor = lowest_share * energy(spectrum, levels_.size()) / levels_.size();
    for (float& power : scratch_) power += floor;
    sorted_.clear();
    const size_t stride = scratch_.size() / 128;
    for (size_t k = 0; k < scratch_.size(); k += stride) sorted_.push_back(scratch_[k]);
    const float median = quantile(sorted_, 0.5);
    if (median < 1e-35f) return;
    spectra_ = std::min(spectra_ + 1, spectra_remembered);
    const float share = 1 / spectra_, scale = M_LN2 / median;
    approach(scratch_.data(), scale, highest_level, share, levels_.data(), levels_.size());
}

/// Pilots that never change are lines too, and an echo's peak can lift them over the limit.
bool Cleaner::is_new_tone(int64_t bin, float limit) {
    if (levels_[bin] <= limit || levels_[bin] > tone_ratio * limit) return levels_[bin] > limit;
    sorted_.clear();
    for (int64_t k = -16; k <= 16; ++k)
        sorted_.push_back(levels_[wrapped(bin + k, levels_.size())]);
    return levels_[bin] > tone_ratio * quantile(sorted_, 0.5);
}

bool Cleaner::has_gone(const cf32* spectrum) const {
    if (strong_.size() < 2 * bins_per_carrier) return false;
    float inside = 0;
    for (const int k : strong_) inside += std::norm(spectrum[k]);
    const float outside = energy(spectrum, levels_.size()) - inside;
    return inside * (levels_.size() - strong_.size()) < present_ratio * outside * strong_.size();
}

void Cleaner::choose_notches() {
    if (spectra_ < spectra_remembered - 1) return;
    const int64_t bins = levels_.size(), parts = bins / wide_bins;
    scratch_.clear();
    for (int64_t part = 0; part < parts; ++part) {
        sorted_.clear();
        for (size_t k = 0; k < wide_bins; k += 4) sorted_.push_back(levels_[part * wide_bins + k]);
        scratch_.push_back(quantile(sorted_, 0.5));
    }
    sorted_ = scratch_;
    const float median = quantile(sorted_, 0.5);

    const std::vector<int> before = std::exchange(notched_, {});
    strong_.clear();
    for (int64_t part = 0; part < parts; ++part) {
        // The highest of three, or the signal's own edge would stand out from the empty band.
        const float around = std::max(
            {scratch_[wrapped(part - 1, parts)], scratch_[part], scratch_[(part + 1) % parts]});
        const float limit = tone_ratio * std::min(around, neighbour_ratio * median);
        for (size_t k = part * wide_bins; k < (part + 1) * wide_bins; ++k) {
            if (before.empty() && levels_[k] <= limit) continue;
            is_notched_[k] = is_notched_[k] ? levels_[k] > limit / 2 : is_new_tone(k, limit);
            if (is_notched_[k]) strong_.push_back(k);
        }
    }
    for (int64_t first = 0; first < bins; first += narrow_bins) {
        const double distance =
            std::remainder((first + narrow_bins / 2.0) / bins - band_centre_, 1);
        const bool outside = std::abs(distance) > band_half_width_ + 1.0 * narrow_bins / bins;
        const float limit = (outside ? known_neighbour_ratio : neighbour_ratio) * median;
        const auto above = std::count_if(&levels_[first], &levels_[first] + narrow_bins,
                                         [&](float level) { return level > limit; });
        if (2 * static_cast<size_t>(above) <= narrow_bins) continue;
        for (int64_t k = -16; k < static_cast<int64_t>(narrow_bins) + 16; ++k) {
            is_notched_[wrapped(first + k, bins)] = true;
        }
    }
    for (int64_t k = 0; k < bins; ++k) {
        if (is_notched_[k]) notched_.push_back(k);
    }
    for (const int k : before) inverse_.input()[k] = 0;
}

/// Finishes the first hop of a window of two. The halves of Hann's window add up to 1.
void Cleaner::filter(const cf32* window, SampleQueue& cleaned) {
    const size_t held = held_.size();
    held_.append(window, hop_);
    cf32* samples = &held_[held];
    const cf32* spectrum = notched_.empty() ? nullptr : spectrum_of(window);
    if (std::exchange(has_overlap_, spectrum && !has_gone(spectrum))) {
        for (size_t n = 0; n < hop_; ++n) samples[n] -= overlap_[n];
    }
    if (has_overlap_) {
        for (const int k : notched_) inverse_.input()[k] = spectrum[k];
        const cf32* unwanted = inverse_.run();
        for (size_t n = 0; n < hop_; ++n) samples[n] -= unwanted[n];
        std::copy_n(unwanted + hop_, hop_, overlap_.begin());
    }
    if (hops_++ == 0) {
        held_.resize(0);  // The first window starts a hop before the stream.
        return;
    }
    held_energies_.resize(held_.size() / stretch);
    stretch_energies(samples, &held_energies_[held / stretch], hop_ / stretch);
    blank(cleaned);
}

void Cleaner::blank(SampleQueue& cleaned) {
    const size_t stretches = block_ / stretch, ready = held_.size() / block_ - 2;
    const auto mean_of = [&](size_t block) {
        const float* first = &held_energies_[block * stretches];
        return std::accumulate(first, first + stretches, 0.f) / stretches;
    };
    float own = mean_of(0), next = mean_of(1);
    for (size_t block = 0; block < ready; ++block) {
        const float after = mean_of(block + 2);
        // The lesser of two blocks has no impulse. The greater side allows for a burst's edge.
        const float usual =
            std::max(std::min(earlier_energies_[0], earlier_energies_[1]), std::min(next, after));
        earlier_energies_[0] = std::exchange(earlier_energies_[1], own);
        own = std::exchange(next, after);
        for (size_t k = block * stretches; k < (block + 1) * stretches; ++k) {
            if (held_energies_[k] > impulse_ratio * usual) {
                std::fill_n(&held_[k * stretch], stretch, cf32{});
            }
        }
    }
    cleaned.append(held_.data(), ready * block_);
    held_.drop_front(ready * block_);
    held_energies_.erase(held_energies_.begin(), held_energies_.begin() + ready * stretches);
    given_ += ready * block_;
}

}  // namespace hqam::sync
