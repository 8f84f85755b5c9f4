#include "hqam/waveforms/modem_cells.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "hqam/core/checks.h"
#include "hqam/diversity/antennas.h"

namespace hqam::waveforms {
namespace {

void gather_pairs(const cf32* values, const std::vector<uint32_t>& pairs, Span<cf32> picked) {
    for (size_t k = 0; k < picked.size() / 2; ++k) {
        std::memcpy(&picked[2 * k], values + pairs[k], 2 * sizeof(cf32));
    }
}

/// Moves each Q to the point `shift` earlier, around the end.
void rotate_quadratures(Span<cf32> points, size_t shift) {
    std::vector<float> parts(points.size());
    std::transform(points.begin(), points.end(), parts.begin(), [](cf32 x) { return x.imag(); });
    const size_t rest = points.size() - shift;
    for (size_t n = 0; n < rest; ++n) points[n].imag(parts[n + shift]);
    for (size_t n = 0; n < shift; ++n) points[rest + n].imag(parts[n]);
}

}  // namespace

ModemCells::ModemCells(const FrameFormat& format) : format_(format) {
    format.check();
    const size_t pairs = format.items() / 2;
    for (size_t pair = 0; pair < pairs; ++pair) {
        const bool is_header = pair == header_pairs_.size() * pairs / (header_points / 2);
        (is_header ? header_pairs_ : point_pairs_).push_back(2 * pair);
    }
}

size_t ModemCells::ssd_shift(size_t points) const {
    require(points >= 2 && points % 2 == 0 && points <= most_points(),
            "points must be an even number, up to ", most_points(), " (got ", points, ")");
    const size_t symbols = format_.symbols;
    return (2 * (symbols / 2) + 1) * most_points() / (2 * symbols) % points;
}

void ModemCells::place(Span<const cf32> header, Span<const cf32> points, bool ssd,
                       OutputStreams items) const {
    require_size("header", header.size(), header_points);
    require_size("items", items.size(), format_.tx);
    const size_t shift = ssd_shift(points.size());
    std::vector<cf32> sent(points.begin(), points.end());
    if (ssd) rotate_quadratures(sent, sent.size() - shift);
    for (size_t n = 0; sent.size() < most_points(); ++n) sent.push_back(header[n % header_points]);
    const Span<cf32> first(items[0], format_.items());
    for (size_t n = 0; n < header_points; ++n) first[header_pairs_[n / 2] + n % 2] = header[n];
    for (size_t n = 0; n < sent.size(); ++n) first[point_pairs_[n / 2] + n % 2] = sent[n];
    if (format_.tx == 2) alamouti_encode(first, first, {items[1], first.size()});
}

void ModemCells::pick_header(Span<const cf32> values, Span<cf32> header) const {
    require_size("values", values.size(), format_.items());
    require_size("header", header.size(), header_points);
    gather_pairs(values.data(), header_pairs_, header);
}

void ModemCells::pick_points(Span<const cf32> values, bool ssd, Span<cf32> points) const {
    require_size("values", values.size(), format_.items());
    const size_t shift = ssd_shift(points.size());
    gather_pairs(values.data(), point_pairs_, points);
    if (ssd) rotate_quadratures(points, shift);
}

void separate_pairs(InputStreams y, InputStreams h, Span<cf32> z, Span<cf32> w) {
    require_size("h", h.size(), 2 * checked_rx(y.size()));
    require_size("w", w.size(), z.size());
    require(z.size() % 2 == 0, "y must have an even length (got ", z.size(), ")");
    const float root_half = std::sqrt(0.5f);
    for (size_t n = 0; n < z.size(); n += 2) {
        // matched = ((gains[0], cross), (conj(cross), gains[1])) x symbols + noise
        float gains[2] = {};
        cf32 cross = 0, matched[2] = {};
        for (size_t k = 0; k < y.size(); ++k) {
            const cf32 *first = h[2 * k] + n, *second = h[2 * k + 1] + n;
            const cf32 early = y[k][n], late = std::conj(y[k][n + 1]);
            gains[0] += (std::norm(first[0]) + std::norm(second[1])) / 2;
            gains[1] += (std::norm(second[0]) + std::norm(first[1])) / 2;
            cross += (std::conj(first[0]) * second[0] - second[1] * std::conj(first[1])) / 2.f;
            matched[0] += (std::conj(first[0]) * early + second[1] * late) * root_half;
            matched[1] += (std::conj(second[0]) * early - first[1] * late) * root_half;
        }
        for (int own = 0; own < 2; ++own, cross = std::conj(cross)) {
            const float share = 1 / (gains[1 - own] + 1);
            const float weight = std::max(gains[own] - std::norm(cross) * share, 0.f);
            z[n + own] = (matched[own] - cross * matched[1 - own] * share) *
                         (weight > 1e-20f ? 1 / weight : 0);
            w[n + own] = {weight, weight};
        }
    }
}

}  // namespace hqam::waveforms
