#include "hqam/sync/fft.h"

#include <fftw3.h>

#include <algorithm>
#include <new>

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

}  // namespace

Fft::Fft(size_t size, Direction direction)
    : size_(size),
      input_(zeroed(size), fftwf_free),
      output_(zeroed(size), fftwf_free),
      // A measured plan would differ from run to run, and so would the last bits of the results.
      plan_(fftwf_plan_dft_1d(size, as_fftw(input_.get()), as_fftw(output_.get()),
                              direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD,
                              FFTW_ESTIMATE),
            [](void* plan) { fftwf_destroy_plan(static_cast<fftwf_plan>(plan)); }) {}

cf32* Fft::run() {
    fftwf_execute(static_cast<fftwf_plan>(plan_.get()));
    return output_.get();
}

}  // namespace hqam::sync
