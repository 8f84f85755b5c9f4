#include "hqam/sync/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <new>

#include "sync/loops.h"

namespace hqam::sync {
namespace {

// GNU Radio plans on other threads, under a lock that is not ours.
[[maybe_unused]] const bool planner_is_safe = (fftwf_make_planner_thread_safe(), true);

cf32* zeroed(size_t size) {
    auto* buffer = static_cast<cf32*>(fftwf_malloc(size * sizeof(cf32)));
    if (!buffer) throw std::bad_alloc();
    std::fill_n(buffer, size, cf32{});
    return buffer;
}

fftwf_complex* as_fftw(cf32* data) { return reinterpret_cast<fftwf_complex*>(data); }

// From this size on, the plan that FFTW estimates takes up to twice as long as it need.
constexpr size_t least_size_to_split = 8192;

std::vector<cf32> twiddles_for(size_t size, int sign) {
    if (size < least_size_to_split || size % 4) return {};
    std::vector<cf32> twiddles(3 * size / 4);
    for (size_t row = 0; row < 3; ++row)
        for (size_t n = 0; n < size / 4; ++n)
            twiddles[row * size / 4 + n] = cf32(phasor(sign * (row + 1.0) * n / size));
    return twiddles;
}

int sign_of(Fft::Direction direction) {
    return direction == Fft::Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
}

// A measured plan would differ from run to run, and so would the last bits of the results.
fftwf_plan plan_of(int size, int count, cf32* input, cf32* output, int sign) {
    return fftwf_plan_many_dft(1, &size, count, as_fftw(input), nullptr, 1, size, as_fftw(output),
                               nullptr, 1, size, sign, FFTW_ESTIMATE);
}

}  // namespace

Fft::Fft(size_t size, Direction direction)
    : size_(size),
      direction_(direction),
      twiddles_(twiddles_for(size, sign_of(direction))),
      input_(zeroed(size), fftwf_free),
      output_(zeroed(size), fftwf_free),
      quarters_(twiddles_.empty() ? nullptr : zeroed(size), fftwf_free),
      plan_(quarters_ ? plan_of(size / 4, 4, output_.get(), quarters_.get(), sign_of(direction))
                      : plan_of(size, 1, input_.get(), output_.get(), sign_of(direction)),
            [](void* plan) { fftwf_destroy_plan(static_cast<fftwf_plan>(plan)); }) {}

cf32* Fft::run() {
    const size_t count = size_ / 4;
    if (quarters_) deal_to_quarters(input_.get(), output_.get(), count);
    fftwf_execute(static_cast<fftwf_plan>(plan_.get()));
    if (quarters_) {
        join_quarters(quarters_.get(), twiddles_.data(), direction_ == Direction::inverse,
                      output_.get(), count);
    }
    return output_.get();
}

}  // namespace hqam::sync
