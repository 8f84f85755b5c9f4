// The cleaned samples that a frame reader still needs.
#pragma once

#include <deque>

#include "hqam/sync/cleaner.h"

namespace hqam::waveforms {

/// Samples are named by their place in the stream. Zeros come before the first.
class History {
public:
    static constexpr int64_t zeros_before = 1024;

    explicit History(size_t rx);

    size_t rx() const { return samples_.size(); }
    int64_t seen() const { return seen_; }
    int64_t first() const { return first_; }
    /// Of the antenna that is furthest behind: a cleaner holds the start of a signal back, and not
    /// that of silence.
    int64_t end() const;
    sync::Cleaner& cleaner(size_t antenna) { return cleaners_[antenna]; }

    /// Takes samples as far as the cleaner's next hop, and returns how many.
    size_t push(InputStreams samples, size_t count);
    void finish();
    /// Appends zeros, if the samples end earlier than this.
    void extend_to(int64_t position);
    void forget_before(int64_t position);

    const cf32* at(size_t antenna, int64_t position) const {
        return samples_[antenna].data() + (position - first_);
    }
    /// A pointer for each antenna, valid until the next call.
    InputStreams at(int64_t position);

private:
    std::deque<sync::Cleaner> cleaners_;
    std::vector<sync::SampleQueue> samples_;
    std::vector<const cf32*> pointers_;
    int64_t first_ = -zeros_before, seen_ = 0;
};

}  // namespace hqam::waveforms
