#include "hqam/waveforms/pattern.h"

#include "hqam/core/checks.h"
#include "hqam/core/random.h"
#include "sync/loops.h"

namespace hqam::waveforms {
namespace {

constexpr uint64_t first_stream = 16;
// A block of other bits is nine standard deviations from matching at any one place.
constexpr size_t block_bytes = 256, block_bits = 8 * block_bytes;
constexpr size_t most_block_errors = 0.4 * block_bits;
constexpr size_t transform_size = 9 * 8192;
static_assert(transform_size >= Pattern::period + block_bits);
// In fifths of an error. It takes about 100 right bits to believe the first place.
constexpr int64_t first_doubt = 200;
constexpr uint64_t blocks_between_searches = 8;

float sign_of(uint8_t byte, int bit) { return byte >> (7 - bit) & 1 ? 1 : -1; }

}  // namespace

Pattern::Pattern(uint64_t seed, uint64_t layer) : bytes_(period) {
    std::vector<uint8_t> random(period / 8 + 1);
    random_bytes({seed, first_stream + layer}, 0, random);
    for (size_t position = 0; position < period; ++position) {
        for (size_t k = 0; k < 8; ++k) {
            const size_t bit = (position + k) % period;
            bytes_[position] = bytes_[position] << 1 | (random[bit / 8] >> (7 - bit % 8) & 1);
        }
    }
}

void Pattern::fill(uint64_t position, bool packed, Span<uint8_t> items) const {
    position %= period;
    for (uint8_t& item : items) item = packed ? byte_at(8 * position++) : byte_at(position++) >> 7;
}

PatternMeter::PatternMeter(Pattern pattern, bool packed, double memory)
    : pattern_(std::move(pattern)),
      packed_(packed),
      memory_(memory),
      forward_(transform_size, sync::Fft::Direction::forward),
      inverse_(transform_size, sync::Fft::Direction::inverse),
      doubt_(first_doubt) {
    require(memory >= 0 && std::isfinite(memory), "memory must be 0 or more bits (got ", memory,
            ")");
    for (size_t n = 0; n < transform_size; ++n)
        forward_.input()[n] = sign_of(pattern_.byte_at(n), 0);
    const cf32* spectrum = forward_.run();
    spectrum_.assign(spectrum, spectrum + transform_size);
    std::fill_n(forward_.input(), transform_size, cf32{});
}

void PatternMeter::update(Span<const uint8_t> received, Span<float> rates) {
    if (!rates.empty()) require_size("rates", rates.size(), received.size());
    for (size_t n = 0; n < received.size(); ++n) {
        if (packed_) {
            count(received[n]);
        } else if ((partial_ = partial_ << 1 | (received[n] & 1)) > 255) {
            count(std::exchange(partial_, 1));
        }
        if (!rates.empty()) rates[n] = recent_bits_ > 0 ? recent_errors_ / recent_bits_ : 0.5;
    }
}

void PatternMeter::reset() {
    counts_ = {0, 0, 0, counts_.locked};
    held_errors_ = held_bits_ = 0;
    recent_errors_ = recent_bits_ = 0;
}

void PatternMeter::count(uint8_t byte) {
    const int errors = __builtin_popcount(byte ^ pattern_.byte_at(position_));
    position_ += 8;
    held_errors_ += errors, held_bits_ += 8;
    doubt_ += 5 * errors - 16;
    if (errors == 0 && doubt_ <= 0) confirm();
    block_errors_ += errors;
    block_.push_back(byte);
    if (block_.size() == block_bytes) end_block();
}

void PatternMeter::confirm() {
    const double kept = memory_ > 0 ? std::exp(-(held_bits_ / memory_)) : 1;
    recent_errors_ = kept * recent_errors_ + held_errors_;
    recent_bits_ = kept * recent_bits_ + held_bits_;
    counts_.errors += std::exchange(held_errors_, 0);
    counts_.bits += std::exchange(held_bits_, 0);
    doubt_ = 0;
    counts_.locked = ever_locked_ = true;
}

void PatternMeter::end_block() {
    if (std::exchange(block_errors_, 0) < most_block_errors) {
        // The place is right, however long the outage before this block was.
        if (std::exchange(bad_blocks_, 0)) doubt_ = std::min(doubt_, first_doubt);
    } else if (counts_.locked = false;
               ++bad_blocks_ <= 2 || bad_blocks_ % blocks_between_searches == 0) {
        if (const auto position = find_block()) {
            position_ = *position + block_bits;
            held_errors_ = held_bits_ = bad_blocks_ = 0;
            doubt_ = 0;
            counts_.slips += ever_locked_;
        }
    }
    block_.clear();
}

std::optional<uint64_t> PatternMeter::find_block() {
    for (size_t n = 0; n < block_bits; ++n) forward_.input()[n] = sign_of(block_[n / 8], n % 8);
    cf32* spectrum = forward_.run();
    std::transform(spectrum, spectrum + transform_size, spectrum,
                   [](cf32 x) { return std::conj(x); });
    sync::multiply(spectrum, spectrum_.data(), 1.f / transform_size, inverse_.input(),
                   transform_size);
    const cf32* matches = inverse_.run();
    const cf32* best = std::max_element(matches, matches + Pattern::period,
                                        [](cf32 a, cf32 b) { return a.real() < b.real(); });
    if (best->real() <= block_bits - 2 * most_block_errors) return std::nullopt;
    return best - matches;
}

}  // namespace hqam::waveforms
