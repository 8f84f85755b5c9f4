#include "sync/wiener.h"

#include "sync/loops.h"

namespace hqam::sync {
namespace {

double sinc(double x) { return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x); }

/// Solves with a symmetric positive definite matrix, by Cholesky's factors.
class Solver {
public:
    template <class Entry>
    Solver(size_t size, Entry entry) : size_(size), lower_(size * size) {
        for (size_t row = 0; row < size; ++row) {
            for (size_t column = 0; column <= row; ++column) {
                double rest = entry(row, column);
                for (size_t k = 0; k < column; ++k) rest -= at(row, k) * at(column, k);
                at(row, column) = row == column ? std::sqrt(rest) : rest / at(column, column);
            }
        }
    }

    /// Each value that is found is taken out of all the others, so no sum waits for its last term.
    std::vector<double> solve(std::vector<double> x) {
        for (size_t row = 0; row < size_; ++row) {
            const double found = x[row] /= at(row, row);
            for (size_t k = row + 1; k < size_; ++k) x[k] -= at(k, row) * found;
        }
        for (size_t row = size_; row-- > 0;) {
            const double found = x[row] /= at(row, row);
            for (size_t k = 0; k < row; ++k) x[k] -= at(row, k) * found;
        }
        return x;
    }

private:
    double& at(size_t row, size_t column) { return lower_[row * size_ + column]; }

    size_t size_;
    std::vector<double> lower_;
};

}  // namespace

Interpolator::Interpolator(const Sampling& sampling, double cutoff, double tail, double snr)
    : taps_(std::min(sampling.taps, sampling.inputs)) {
    const int spacing = sampling.spacing, taps = taps_;
    std::vector<double> known;
    const auto correlation = [&](int distance) {
        while (known.size() <= static_cast<size_t>(std::abs(distance))) {
            const double x = 2 * cutoff * known.size() / spacing;
            known.push_back((1 - tail) * sinc(x) + tail * sinc(3 * x));
        }
        return known[std::abs(distance)];
    };
    Solver solver(taps, [&](int row, int column) {
        return correlation((row - column) * spacing) + (row == column) / snr;
    });
    // Away from the edges, the same few sets of weights come round again.
    std::map<int, std::pair<std::vector<double>, double>> solved;
    for (int output = 0; output < sampling.outputs; ++output) {
        const double place = 1.0 * (output - sampling.first) / spacing;
        const int start =
            std::clamp<int>(std::lround(place - (taps - 1) / 2.0), 0, sampling.inputs - taps);
        const int distance = output - sampling.first - start * spacing;
        auto& [weights, error] = solved[distance];
        if (weights.empty()) {
            std::vector<double> wanted(taps);
            for (int j = 0; j < taps; ++j) wanted[j] = correlation(distance - j * spacing);
            weights = solver.solve(wanted);
            error = snr;
            for (int j = 0; j < taps; ++j) error -= snr * weights[j] * wanted[j];
        }
        starts_.push_back(start);
        weights_.insert(weights_.end(), weights.begin(), weights.end());
        errors_.push_back(std::max(error, 0.0));
    }
    for (const float weight : weights(sampling.outputs / 2)) noise_gain_ += weight * weight;
}

const Interpolator& FilterBank::filter(const Sampling& sampling, double cutoff, double tail,
                                       double snr) {
    // In sixteenths of an octave. Only near the limit of sampling does so little matter.
    int narrowing = std::clamp(std::floor(-16 * std::log2(2 * cutoff)), 0.0, 128.0);
    if (narrowing > 8) narrowing -= narrowing % 4;
    const int decibels = 4 * std::lround(std::clamp(2.5 * std::log10(snr), 1.0, 15.0));
    const auto key = std::tuple(sampling.first, sampling.spacing, sampling.inputs, sampling.outputs,
                                narrowing, decibels, tail > 0);
    return filters_
        .try_emplace(key, sampling, 0.49 * std::exp2(-narrowing / 16.0), tail,
                     std::pow(10, decibels / 10.0))
        .first->second;
}

void FilterBank::trim() {
    size_t outputs = 0;
    if (filters_.size() < 32) return;
    for (const auto& entry : filters_) outputs += std::get<3>(entry.first);
    if (outputs > 1 << 17) filters_.clear();
}

}  // namespace hqam::sync
