#include "hqam/detection/counting.h"

#include <cmath>

#include "hqam/core/checks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "detection/counting.cc"
#include <hwy/foreach_target.h>

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Counts the bits of a 16-bit value with shifts and masks, which the compiler vectorises.
HWY_INLINE uint16_t bits_set(uint16_t value) {
    value = value - (value >> 1 & 0x5555);
    value = (value & 0x3333) + (value >> 2 & 0x3333);
    value = (value + (value >> 4)) & 0x0F0F;
    return (value + (value >> 8)) & 0x1F;
}

template <class Item>
HWY_INLINE ErrorCount count_groups(const Item* sent, const Item* received, size_t groups,
                                   size_t group, uint16_t mask) {
    ErrorCount total;
    for (size_t k = 0; k < groups; ++k, sent += group, received += group) {
        uint64_t errors = 0;
        for (size_t j = 0; j < group; ++j) errors += bits_set((sent[j] ^ received[j]) & mask);
        total.errors += errors;
        total.squares += errors * errors;
    }
    return total;
}

/// Short groups are the common case. Their sums fit narrow lanes, a tile at a time.
template <size_t Group, class Item>
HWY_INLINE ErrorCount count_short_groups(const Item* sent, const Item* received, size_t groups,
                                         uint16_t mask) {
    constexpr size_t tile = 4096;
    ErrorCount total;
    for (size_t first = 0; first < groups; first += tile) {
        uint32_t errors = 0;
        uint32_t squares = 0;
        const size_t end = std::min(first + tile, groups);
        for (size_t k = first; k < end; ++k) {
            uint16_t wrong = 0;
            for (size_t j = 0; j < Group; ++j) {
                wrong += bits_set((sent[k * Group + j] ^ received[k * Group + j]) & mask);
            }
            errors += wrong;
            squares += static_cast<uint16_t>(wrong * wrong);
        }
        total.errors += errors;
        total.squares += squares;
    }
    return total;
}

template <class Item>
HWY_INLINE ErrorCount count_whole(const Item* sent, const Item* received, size_t groups,
                                  size_t group, uint16_t mask) {
    if (group == 1) return count_short_groups<1>(sent, received, groups, mask);
    if (group == 2) return count_short_groups<2>(sent, received, groups, mask);
    if (group == 4) return count_short_groups<4>(sent, received, groups, mask);
    return count_groups(sent, received, groups, group, mask);
}

/// Counts groups of one byte, a vector at a time, and moves past them. It leaves the last few.
ErrorCount count_bytes([[maybe_unused]] const uint8_t*& sent,
                       [[maybe_unused]] const uint8_t*& received, [[maybe_unused]] size_t& groups,
                       [[maybe_unused]] uint8_t mask) {
#if HWY_TARGET == HWY_SCALAR
    return {};
#else
    const hn::ScalableTag<uint8_t> bytes;
    const hn::ScalableTag<uint64_t> sums;
    alignas(16) static constexpr uint8_t square_of[16] = {0, 1, 4, 9, 16, 25, 36, 49, 64};
    const size_t step = hn::Lanes(bytes), size = groups / step * step;
    const uint8_t *first = sent, *second = received;
    auto errors = hn::Zero(sums), squares = errors;
    for (size_t k = 0; k < size; k += step) {
        const auto differ = hn::Xor(hn::LoadU(bytes, first + k), hn::LoadU(bytes, second + k));
        const auto wrong = hn::PopulationCount(hn::And(differ, hn::Set(bytes, mask)));
        errors = errors + hn::SumsOf8(wrong);
        squares =
            squares + hn::SumsOf8(hn::TableLookupBytes(hn::LoadDup128(bytes, square_of), wrong));
    }
    sent += size, received += size, groups -= size;
    return {hn::GetLane(hn::SumOfLanes(sums, errors)), hn::GetLane(hn::SumOfLanes(sums, squares))};
#endif
}

ErrorCount count_items(const void* sent, const void* received, size_t item_size, size_t groups,
                       size_t group, uint16_t mask) {
    if (item_size == 1) {
        const auto *first = static_cast<const uint8_t*>(sent),
                   *second = static_cast<const uint8_t*>(received);
        const ErrorCount most =
            group == 1 ? count_bytes(first, second, groups, mask) : ErrorCount{};
        const ErrorCount rest = count_whole(first, second, groups, group, mask);
        return {most.errors + rest.errors, most.squares + rest.squares};
    }
    return count_whole(static_cast<const uint16_t*>(sent), static_cast<const uint16_t*>(received),
                       groups, group, mask);
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(count_items);
}  // namespace

template <class Item>
ErrorCount count_errors(Span<const Item> sent, Span<const Item> received, unsigned mask,
                        int64_t group) {
    require_size("received", received.size(), sent.size());
    require(group >= 1, "group must be at least 1 (got ", group, ")");
    const auto count = [&](size_t first, size_t groups, size_t size) {
        return HWY_DYNAMIC_DISPATCH(count_items)(sent.data() + first, received.data() + first,
                                                 sizeof(Item), groups, size, mask);
    };
    const size_t rest = sent.size() % group;
    const ErrorCount whole = count(0, sent.size() / group, group);
    const ErrorCount last = count(sent.size() - rest, 1, rest);
    return {whole.errors + last.errors, whole.squares + last.squares};
}

template ErrorCount count_errors(Span<const uint8_t>, Span<const uint8_t>, unsigned, int64_t);
template ErrorCount count_errors(Span<const uint16_t>, Span<const uint16_t>, unsigned, int64_t);

BerMeter::BerMeter(bool packed, double memory)
    : width_(packed ? 8 : 1), decay_(memory > 0 ? std::exp(-(width_ / memory)) : 1) {
    require(memory >= 0, "memory must be a number of bits, or 0 for all of them (got ", memory,
            ")");
}

void BerMeter::update(Span<const uint8_t> sent, Span<const uint8_t> received, Span<float> rates) {
    const unsigned mask = (1u << width_) - 1;
    if (!rates.empty()) require_size("rates", rates.size(), sent.size());
    errors_ += count_errors(sent, received, mask, 1).errors;
    bits_ += sent.size() * width_;
    // Keeps a long run without errors from decaying into slow subnormal numbers.
    constexpr double floor = 1e-300;
    double errors = recent_errors_;
    double bits = recent_bits_;
    for (size_t k = 0; k < rates.size(); ++k) {
        errors = errors * decay_ + (hwy::PopCount((sent[k] ^ received[k]) & mask) + floor);
        bits = bits * decay_ + width_;
        rates[k] = static_cast<float>(errors / bits);
    }
    recent_errors_ = errors;
    recent_bits_ = bits;
}

void BerMeter::reset() {
    errors_ = bits_ = 0;
    recent_errors_ = recent_bits_ = 0;
}

}  // namespace hqam
#endif
