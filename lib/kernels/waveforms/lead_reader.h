// Reads a frame's lead: the whole frequency offset, the timing and the announcement.
#pragma once

#include "hqam/sync/finder.h"
#include "hqam/sync/symbols.h"
#include "waveforms/history.h"
#include "waveforms/signalling.h"

namespace hqam::waveforms {

struct Tuning {
    /// In cycles per sample, as the samples show it.
    double offset = 0;
    bool mirrored = false;
};

/// Where a frame is, and how to read it.
struct Lead {
    Announcement announcement;
    Tuning tuning;
    /// The frame's first sample, by the middle of the echoes.
    double start;

    double end() const { return start + announcement.format.samples(); }
};

class LeadReader {
public:
    /// The samples that are read, from a preamble's position or a frame's start.
    static constexpr int64_t behind = 2 * lead_symbol, ahead = (lead_symbols + 1) * lead_symbol;

    explicit LeadReader(size_t rx);

    /// The frame that this preamble begins. `expected` is the one that should come next, if any.
    std::optional<Lead> behind_preamble(const History& history, const sync::Repeat& preamble,
                                        const std::optional<Lead>& expected);

    /// The frame at the place and the frequency of `expected`.
    std::optional<Lead> as_expected(const History& history, const Lead& expected);

private:
    std::optional<Lead> read(const History& history, int64_t window, const Tuning& tuning,
                             const std::optional<Lead>& expected);
    std::optional<Tuning> search_tuning(const History& history, int64_t window, double offset);
    void read_training(const History& history, int64_t window, const Tuning& tuning);
    /// Makes the delay profile with the carriers moved by `shift`, and says how peaked it is.
    double measure_profile(int shift);
    double middle_of_echoes(int prefix, std::optional<double> preferred) const;
    std::optional<Announcement> read_signalling(const History& history, int64_t window);

    size_t rx_;
    sync::SymbolReader symbols_;
    sync::Fft inverse_;
    /// The training's conjugate, tapered to keep each echo's side lobes down.
    std::vector<cf32> matched_;
    /// The training symbol at each antenna, with room for every shift.
    std::vector<cf32> spectra_;
    std::vector<cf32> cells_;
    std::vector<float> profile_, llrs_;
    Workspace workspace_;
};

}  // namespace hqam::waveforms
