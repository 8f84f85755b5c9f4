#include "sync/echoes.h"

#include "sync/loops.h"

namespace hqam::sync {
namespace {

// Of the strongest. Below it lie the taper's side lobes, which would widen the filters for nothing.
constexpr double weakest_echo = 1e-4;

float lower_quartile(Span<const float> profile) {
    std::vector<float> sorted(profile.begin(), profile.end());
    return quantile(sorted, 0.25);
}

}  // namespace

std::optional<Echoes> find_echoes(Span<const float> profile, double looks, int64_t expected) {
    // The floor is rougher the fewer looks it is the mean of.
    const double spread = 1 / std::sqrt(looks);
    const double peak = *std::max_element(profile.begin(), profile.end());
    const double floor = std::max(lower_quartile(profile) / (1 - 0.7 * spread), 1e-7 * peak);
    if (!(peak > floor * (1 + spread * (7 + 14 * spread)))) return std::nullopt;
    const double threshold =
        std::max(floor * (1 + spread * (4.5 + 8 * spread)), weakest_echo * peak);

    const int64_t size = profile.size();
    Echoes echoes{expected + size, expected - size, 0};
    for (int64_t bin = expected - size / 2; bin < expected + size / 2; ++bin) {
        const double power = profile[wrapped(bin, size)];
        if (power <= threshold) continue;
        echoes.snr += power - floor;
        echoes.earliest = std::min(echoes.earliest, bin), echoes.latest = bin;
    }
    echoes.snr /= floor * size;
    return echoes;
}

void keep_near_strongest(Span<float> profile, size_t reach) {
    const size_t strongest = std::max_element(profile.begin(), profile.end()) - profile.begin();
    const float floor = lower_quartile(profile);
    for (size_t k = reach + 1; k + reach < profile.size(); ++k)
        profile[(strongest + k) % profile.size()] = floor;
}

double least_spilling_middle(Span<const float> profile, int expected, int prefix,
                             std::optional<double> preferred) {
    const float strongest = *std::max_element(profile.begin(), profile.end());
    const float floor =
        std::min(std::max(12 * lower_quartile(profile), 2e-3f * strongest), strongest);

    const int size = profile.size(), earliest = expected - size / 2;
    std::vector<std::pair<int, float>> echoes;
    double sum = 0, moment = 0;
    for (int delay = earliest, bin = wrapped(delay, size); delay < earliest + size; ++delay) {
        const float power = profile[bin];
        if (++bin == size) bin = 0;
        if (power >= floor && power > 0) {
            echoes.emplace_back(delay, power);
            sum += power, moment += power * delay;
        }
    }
    const double centre = preferred.value_or(moment / sum);
    const auto cost_of = [&](int step) {
        double cost = 1e-5 * sum * std::abs(step);
        for (const auto& [delay, power] : echoes) {
            cost += power * std::max(std::abs(delay - centre - step) - prefix / 2, 0.0);
        }
        return cost;
    };
    // The cost is convex, so walking downhill finds its minimum.
    const int direction = cost_of(1) < cost_of(0) ? 1 : -1;
    int step = 0;
    while (std::abs(step) < size / 2 && cost_of(step + direction) < cost_of(step))
        step += direction;
    return std::clamp<double>(centre + step, earliest, earliest + size);
}

}  // namespace hqam::sync
