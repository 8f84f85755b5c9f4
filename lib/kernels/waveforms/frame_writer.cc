#include "hqam/waveforms/frame_writer.h"

#include "hqam/core/checks.h"
#include "sync/loops.h"
#include "waveforms/signalling.h"

namespace hqam::waveforms {
namespace {

// Between the highest carrier and 0.45 of the sample rate, where the spectrum must be 45 dB down.
constexpr double cutoff = 0.43, kaiser_beta = 3;
constexpr float largest_cell = 1e6f;

double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 20; ++k) sum += term *= x * x / (4 * k * k);
    return sum;
}

/// It rings for `edge_samples` each way, so one frame never reaches into the next.
std::vector<float> low_pass() {
    std::vector<float> taps;
    for (int n = -edge_samples; n <= edge_samples; ++n) {
        const double ideal = n ? std::sin(sync::two_pi * cutoff * n) / (M_PI * n) : 2 * cutoff;
        const double place = 1.0 * n / edge_samples;
        taps.push_back(ideal * bessel_i0(kaiser_beta * std::sqrt(1 - place * place)) /
                       bessel_i0(kaiser_beta));
    }
    return taps;
}

}  // namespace

FrameWriter::FrameWriter(const FrameFormat& format, double level)
    : format_(format),
      grid_(grid_of(format)),
      inverse_(fft_size, sync::Fft::Direction::inverse),
      taps_(low_pass()),
      cells_(carriers),
      unfiltered_(format.samples() + 2 * edge_samples) {
    require(level > 0 && level <= 0.5, "level must be above 0 and at most 0.5 (got ", level, ")");
    for (int bin = -highest_bin; bin <= highest_bin; ++bin) {
        double gain = 0;
        for (int n = -edge_samples; n <= edge_samples; ++n) {
            gain += taps_[n + edge_samples] * std::cos(sync::two_pi * n * bin / fft_size);
        }
        scales_.emplace_back(level / std::sqrt(used_carriers) / gain);
    }
    std::fill_n(inverse_.input(), fft_size, cf32{});
}

void FrameWriter::write(uint32_t number, InputStreams items, OutputStreams samples) {
    require_size("items", items.size(), format_.tx);
    require_size("samples", samples.size(), format_.tx);
    const auto lead = lead_cells({format_, number});
    for (int antenna = 0; antenna < format_.tx; ++antenna) {
        cf32* end = &unfiltered_[2 * edge_samples];
        for (int t = 0; t < lead_symbols; ++t) {
            end = append_symbol(&lead[(antenna * lead_symbols + t) * carriers], lead_prefix, end);
        }
        for (int t = 0; t < format_.symbols; ++t) {
            fill_body_symbol(t, antenna, items[antenna] + t * data_carriers);
            sync::multiply(cells_.data(), scrambler(number) + t * carriers, 1, cells_.data(),
                           carriers);
            end = append_symbol(cells_.data(), format_.prefix, end);
        }
        const Span<cf32> out(samples[antenna], format_.samples());
        sync::mix_rows(unfiltered_.data(), 1, taps_, out.data(), out.size());
        for (cf32& sample : out) {
            if (std::norm(sample) > peak * peak) sample *= peak / std::abs(sample);
        }
    }
}

void FrameWriter::fill_body_symbol(int t, int antenna, const cf32* items) {
    std::fill(cells_.begin(), cells_.end(), cf32{});
    for (const auto& run : layout_of_symbol(t).data) {
        sync::copy_usable(items, largest_cell, &cells_[run.first], run.count);
        items += run.count;
    }
    put_pilots(grid_, antenna, t, cells_.data());
}

cf32* FrameWriter::append_symbol(const cf32* cells, int prefix, cf32* samples) {
    cf32* bins = inverse_.input();
    sync::multiply(cells, scales_.data(), 1, bins + fft_size - highest_bin, highest_bin);
    sync::multiply(cells + highest_bin, &scales_[highest_bin], 1, bins, highest_bin + 1);
    const cf32* symbol = inverse_.run();
    return std::copy_n(symbol, fft_size, std::copy_n(symbol + fft_size - prefix, prefix, samples));
}

}  // namespace hqam::waveforms
