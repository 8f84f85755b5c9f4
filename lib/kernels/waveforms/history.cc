#include "waveforms/history.h"

#include <algorithm>

#include "hqam/core/checks.h"
#include "hqam/waveforms/frame.h"

namespace hqam::waveforms {

History::History(size_t rx) : samples_(rx, sync::SampleQueue(zeros_before)), pointers_(rx) {
    for (size_t antenna = 0; antenna < rx; ++antenna) cleaners_.emplace_back(fft_size);
}

int64_t History::end() const {
    size_t least = SIZE_MAX;
    for (const auto& samples : samples_) least = std::min(least, samples.size());
    return first_ + least;
}

size_t History::push(InputStreams samples, size_t count) {
    require_size("samples", samples.size(), rx());
    const size_t hop = cleaners_[0].hop();
    count = std::min<size_t>(count, hop - seen_ % hop);
    for (size_t antenna = 0; antenna < rx(); ++antenna) {
        cleaners_[antenna].push({samples[antenna], count}, samples_[antenna]);
    }
    seen_ += count;
    return count;
}

void History::finish() {
    for (size_t antenna = 0; antenna < rx(); ++antenna)
        cleaners_[antenna].finish(samples_[antenna]);
}

void History::extend_to(int64_t position) {
    if (position <= end()) return;
    for (auto& samples : samples_) samples.resize(position - first_);
}

void History::forget_before(int64_t position) {
    const int64_t spent = std::min(position, end()) - first_;
    if (spent <= 0) return;
    for (auto& samples : samples_) samples.drop_front(spent);
    first_ += spent;
}

InputStreams History::at(int64_t position) {
    for (size_t antenna = 0; antenna < rx(); ++antenna) pointers_[antenna] = at(antenna, position);
    return pointers_;
}

}  // namespace hqam::waveforms
