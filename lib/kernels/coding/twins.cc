#include "coding/twins.h"

#include <algorithm>
#include <cstdlib>

namespace hqam {
namespace {

using WindowScores = std::array<int, 8>;

WindowScores read(const StoredScores& stored, size_t window) {
    WindowScores scores;
    for (unsigned state = 0; state < 8; ++state) scores[state] = stored.of[state][window];
    return scores;
}

void write(const WindowScores& scores, StoredScores& stored, size_t window) {
    const int best = *std::max_element(scores.begin(), scores.end());
    for (unsigned state = 0; state < 8; ++state) {
        stored.of[state][window] = std::max<int>(scores[state] - best, unreachable_score);
    }
}

WindowScores on_lesser_twins(const WindowScores& scores, unsigned difference) {
    constexpr int never = -(1 << 20);
    WindowScores merged;
    for (unsigned state = 0; state < 8; ++state) {
        const unsigned twin = (state ^ difference) % 8;
        merged[state] = state < twin ? std::max(scores[state], scores[twin]) : never;
    }
    return merged;
}

}  // namespace

std::vector<Twins> Twins::find(const Code& code, const Windows& windows, int encoder) {
    std::vector<bool> is_sent(code.mother_bits());
    for (const int32_t place : code.sent()) is_sent[place] = true;
    std::vector<Twins> found;
    for (unsigned start = 1; start < 8; ++start) {
        Twins twins;
        size_t step = 0;
        for (unsigned state = start; step < code.data_bits(); ++step) {
            const unsigned branch = code.trellis().symbol(state) >> 1 << 3 | state;
            const size_t parity = 2 * (encoder * code.steps() + step) + 1;
            if (code.trellis().symbol(branch) && is_sent[parity]) break;
            state = branch / 2;
            twins.differences_[(windows.padding() + step) / windows.rows()] = state;
        }
        if (step == code.data_bits()) found.push_back(twins);
    }
    return found;
}

void Twins::choose_starts(StoredScores& forward) const {
    for (size_t window = 1; window < window_count; ++window) {
        write(on_lesser_twins(read(forward, window), differences_[window - 1]), forward, window);
    }
}

void Twins::join_ends(const StoredScores& forward, StoredScores& backward) const {
    WindowScores onward[window_count];
    // ln P(stays)/P(changes sides) of each window, and the two least of their sizes.
    int stays[window_count], least = INT16_MAX, next_least = INT16_MAX;
    bool is_odd = false;
    for (size_t window = 0; window < window_count; ++window) {
        const unsigned difference = differences_[window];
        WindowScores& after = onward[window] = read(backward, window);
        if (window + 1 < window_count) after = on_lesser_twins(after, difference);
        int same = INT32_MIN, changed = INT32_MIN;
        for (unsigned state = 0; state < 8; ++state) {
            same = std::max(same, forward.of[state][window] + after[state]);
            changed = std::max(changed, forward.of[state][window] + after[state ^ difference]);
        }
        stays[window] = same - changed;
        is_odd ^= same < changed;
        next_least = std::min(next_least, std::max(least, std::abs(stays[window])));
        least = std::min(least, std::abs(stays[window]));
    }
    for (size_t window = 0; window < window_count; ++window) {
        const int certainty = std::abs(stays[window]) == least ? next_least : least;
        const unsigned difference = differences_[window];
        const unsigned likely = is_odd != (stays[window] < 0) ? difference : 0;
        WindowScores joined;
        for (unsigned state = 0; state < 8; ++state) {
            joined[state] = std::max(onward[window][state ^ likely],
                                     onward[window][state ^ likely ^ difference] - certainty);
        }
        write(joined, backward, window);
    }
}

}  // namespace hqam
