// The least value of a function on the unit cube, in up to three dimensions.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "hqam/core/types.h"

namespace hqam::relay {

using Place = std::array<double, 3>;

struct Probe {
    Place place;
    double cost;
    bool operator<(const Probe& other) const { return cost < other.cost; }
};

/// Nelder and Mead's descent, until the costs agree to 0.0003. The cube's faces are folds, not
/// walls, so a least value on a face is as smooth as any other, and the simplex cannot collapse.
template <class Cost>
Probe descend(Cost cost, int dimensions, const Probe& start, double step) {
    std::array<Probe, 4> simplex;
    simplex.fill(start);
    for (int k = 0; k < dimensions; ++k) {
        Place& place = simplex[k + 1].place;
        place[k] += place[k] > 0.5 ? -step : step;
        simplex[k + 1].cost = cost(place);
    }
    for (int round = 0; round < 100 * dimensions; ++round) {
        for (int k = 1; k <= dimensions; ++k) {
            for (int j = k; j > 0 && simplex[j] < simplex[j - 1]; --j)
                std::swap(simplex[j], simplex[j - 1]);
        }
        Probe& worst = simplex[dimensions];
        Place centre{};
        double size = 0;
        for (int k = 0; k < dimensions; ++k) {
            for (int j = 0; j < dimensions; ++j) centre[k] += simplex[j].place[k] / dimensions;
            size = std::max(size, std::abs(centre[k] - worst.place[k]));
        }
        if (worst.cost - simplex[0].cost < 3e-4 && size < 0.02) break;
        const auto along = [&](const Place& from, const Place& to, double share) {
            Place place{};
            for (int k = 0; k < dimensions; ++k) place[k] = from[k] + share * (to[k] - from[k]);
            return Probe{place, cost(place)};
        };
        const Probe mirrored = along(centre, worst.place, -1);
        if (mirrored < simplex[dimensions - 1]) {
            worst = mirrored < simplex[0] ? std::min(mirrored, along(centre, worst.place, -2))
                                          : mirrored;
        } else if (const Probe nearer = along(centre, worst.place, mirrored < worst ? -0.5 : 0.5);
                   nearer < std::min(mirrored, worst)) {
            worst = nearer;
        } else {
            for (int k = 1; k <= dimensions; ++k)
                simplex[k] = along(simplex[0].place, simplex[k].place, 0.5);
        }
    }
    return *std::min_element(simplex.begin(), simplex.begin() + dimensions + 1);
}

/// Tries a grid, and descends from its lowest local minima.
template <class Cost>
Probe minimise(Cost cost, int dimensions) {
    const auto folded = [](Place place) {
        for (double& x : place) x = std::abs(x - 2 * std::round(x / 2));
        return place;
    };
    const auto folded_cost = [&](const Place& place) { return cost(folded(place)); };
    if (dimensions == 0) return {{}, cost(Place{})};

    constexpr int side = 7;
    const int strides[] = {1, side, side * side, side * side * side};
    std::array<Probe, side * side * side> grid;
    const int count = strides[dimensions];
    for (int index = 0; index < count; ++index) {
        Place place{};
        for (int k = 0; k < dimensions; ++k)
            place[k] = (index / strides[k] % side + 0.25) / (side - 0.5);
        grid[index] = {place, cost(place)};
    }
    constexpr size_t most_starts = 3;
    std::array<Probe, most_starts + 1> starts;
    starts.fill({{}, HUGE_VAL});
    for (int index = 0; index < count; ++index) {
        bool lowest = true;
        for (int k = 0; k < dimensions; ++k) {
            const int at = index / strides[k] % side;
            lowest &= at == 0 || grid[index] < grid[index - strides[k]];
            lowest &= at == side - 1 || !(grid[index + strides[k]] < grid[index]);
        }
        if (!lowest) continue;
        starts.back() = grid[index];
        std::sort(starts.begin(), starts.end());
    }
    Probe best = starts[0];
    for (size_t k = 0; k < most_starts && starts[k].cost < HUGE_VAL; ++k) {
        best = std::min(best, descend(folded_cost, dimensions, starts[k], 0.08));
    }
    // A fresh simplex gets out of a valley in which the last one had grown too thin. Only low
    // costs, which are logarithms of error rates, have such valleys.
    const double steep = dimensions > 2 ? 0 : std::log(1e-4);
    for (double gain = 1; dimensions > 1 && best.cost < steep && gain > 1e-3;) {
        const Probe again = descend(folded_cost, dimensions, best, 0.04);
        gain = best.cost - again.cost;
        best = again;
    }
    return {folded(best.place), best.cost};
}

}  // namespace hqam::relay
