#include "waveforms/body_reader.h"

#include <cstring>

#include "sync/loops.h"

namespace hqam::waveforms {
namespace {

// How many carriers to each side a notch is taken to reach.
constexpr int notch_reach = 8;
// In cycles per sample.
constexpr double fast_doppler = 1.1e-4;
// Leakage is cancelled once it makes up this share of the noise.
constexpr double least_leakage = 0.06;

}  // namespace

void BodyReader::read(History& history, const Lead& lead, int64_t until, ReceivedFrame& frame) {
    const auto& [format, number] = lead.announcement;
    prepare(format);
    const int prefix = format.prefix, symbol = fft_size + prefix;
    const int64_t start = std::llround(lead.start);
    const int64_t body = start + edge_samples + lead_symbols * lead_symbol;
    const int whole = std::clamp<int64_t>((until + prefix / 2 - body) / symbol, 0, format.symbols);

    Tuning tuning = lead.tuning;
    tuning.offset =
        steadied(sync::prefix_offset(history.at(body), fft_size, prefix, whole, tuning.offset));
    symbols_.tune(tuning.offset, tuning.mirrored);
    const auto drifts =
        wander_.measure(history.at(body + prefix / 2), fft_size, prefix, whole, tuning.offset);
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        cf32* cells = &cells_[antenna * format.symbols * carriers];
        for (int t = 0; t < whole; ++t) {
            symbols_.read(history.at(antenna, body + t * symbol + prefix / 2), t * symbol,
                          -highest_bin, {cells + t * carriers, carriers}, drifts[t]);
        }
        sync::multiply(cells, descrambler(number), 1, cells, whole * carriers);
        std::fill(cells + whole * carriers, cells + format.symbols * carriers, cf32{});
    }
    measure_noise(whole);
    measure_damage(history, tuning);
    const sync::Measurement found = estimate(number);

    if (found.heard) doppler_squared_ += 0.2 * (found.doppler_squared - doppler_squared_);

    frame.format = format;
    frame.number = number;
    frame.start = found.heard ? start + found.delay - prefix / 2.0 : lead.start;
    frame.mirrored = tuning.mirrored;
    frame.offset = tuning.offset + (tuning.mirrored ? -found.offset : found.offset);
    frame.snr = found.snr * used_carriers / fft_size;
    frame.clipped = sync::clipped_share(history.at(body), whole * symbol / 4);
    frame.measurement = found;
    pick_data(y_, frame.y);
    pick_data(h_, frame.h);
}

/// In fast fading one frame's offset is as much the Doppler's as the carrier's, and tuning to it
/// would push the other side of the Doppler spectrum out of the pilots' reach.
double BodyReader::steadied(double offset) {
    const double change = offset - offset_;
    const bool is_doppler =
        doppler_squared_ > fast_doppler * fast_doppler && change * change < doppler_squared_;
    return offset_ += is_doppler ? 0.15 * change : change;
}

void BodyReader::prepare(const FrameFormat& format) {
    if (!estimator_ || format.tx != format_.tx || format.prefix != format_.prefix) {
        estimator_ = std::make_unique<sync::ChannelEstimator>(grid_of(format), rx_);
    }
    format_ = format;
    cells_.resize(rx_ * format.symbols * carriers);
}

sync::Measurement BodyReader::estimate(uint32_t number) {
    // The modem's codes ride over the leakage, and its speed counts for more.
    if (format_.content == Content::stream)
        y_ = cells_;
    else
        y_.swap(cells_);
    const sync::Measurement first = estimate_once(y_, h_);
    const double leakage = first.doppler_squared * std::pow(M_PI * fft_size, 2) / 6;
    if (format_.content != Content::stream || leakage * first.snr < least_leakage) return first;

    leakage_.subtract(format_, number, y_, h_, cells_);
    measure_noise(format_.symbols);
    const sync::Measurement second = estimate_once(cells_, second_h_);
    if (second.snr < first.snr) return first;
    y_.swap(cells_), h_.swap(second_h_);
    return second;
}

sync::Measurement BodyReader::estimate_once(std::vector<cf32>& y, std::vector<cf32>& h) {
    h.resize(format_.tx * y.size());
    const sync::Measurement found =
        estimator_->estimate(y, {format_.prefix / 2.0, noise_, damage_}, h);
    if (format_.tx == 2) level_pairs(y, h);
    return found;
}

void BodyReader::measure_noise(int symbols) {
    noise_.clear();
    for (size_t antenna = 0; antenna < rx_ && symbols > 0; ++antenna) {
        powers_.clear();
        for (int t = 0; t < symbols; ++t) {
            const cf32* cells = &cells_[(antenna * format_.symbols + t) * carriers];
            for (const int carrier : layout_of_symbol(t).empty)
                powers_.push_back(std::norm(cells[carrier]));
        }
        noise_.push_back(sync::quantile(powers_, 0.5) / M_LN2);
    }
}

void BodyReader::measure_damage(History& history, const Tuning& tuning) {
    damage_.clear();
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        const sync::Cleaner& cleaner = history.cleaner(antenna);
        const double bins = 2 * cleaner.hop(), width = fft_size / bins;
        for (const int bin : cleaner.notched_bins()) {
            damage_.resize(rx_ * carriers);
            const double frequency = std::remainder(bin / bins - tuning.offset, 1.0);
            const double place =
                highest_bin + (tuning.mirrored ? -frequency : frequency) * fft_size;
            // A carrier's spectrum is sinc squared.
            const double top = width * std::pow(std::sin(M_PI * place) / M_PI, 2);
            const int last = std::min<int>(place + notch_reach, carriers - 1);
            for (int k = std::max<int>(place - notch_reach, 0); k <= last; ++k) {
                const double square = (place - k) * (place - k);
                damage_[antenna * carriers + k] += square > 1e-6 ? top / square : width;
            }
        }
    }
}

/// Alamouti's code needs the two cells of a pair weighted alike, so both get the lesser weight.
void BodyReader::level_pairs(std::vector<cf32>& y, std::vector<cf32>& h) const {
    const size_t size = format_.symbols * carriers;
    for (size_t antenna = 0; antenna < rx_; ++antenna) {
        const auto weights = estimator_->carrier_weights(antenna);
        for (int k = 0; k + 1 < carriers; ++k) {
            const int heavier = k + (weights[k] < weights[k + 1]);
            const float ratio = weights[2 * k + 1 - heavier] / weights[heavier];
            if (!(ratio < 0.995f)) continue;
            for (int t = 0; t < format_.symbols; ++t) {
                if (!layout_of_symbol(t).begins_pair[k]) continue;
                const size_t cell = t * carriers + heavier;
                y[antenna * size + cell] *= ratio;
                h[2 * antenna * size + cell] *= ratio;
                h[(2 * antenna + 1) * size + cell] *= ratio;
            }
        }
    }
}

void BodyReader::pick_data(const std::vector<cf32>& cells, std::vector<cf32>& items) const {
    const size_t rows = cells.size() / carriers;
    items.resize(rows * data_carriers);
    cf32* item = items.data();
    for (size_t row = 0; row < rows; ++row) {
        for (const auto& run : layout_of_symbol(row % format_.symbols).data) {
            const cf32* cell = &cells[row * carriers + run.first];
            for (int n = 0; n < run.count; n += 2)
                std::memcpy(item + n, cell + n, 2 * sizeof(cf32));
            item += run.count;
        }
    }
}

}  // namespace hqam::waveforms
