#pragma once

#include "hqam/core/types.h"

namespace hqam {

struct ErrorCount {
    uint64_t errors = 0;
    /// The sum, over groups, of the square of each group's errors. It tells how they cluster.
    uint64_t squares = 0;
};

/// Counts the bits under `mask` in which two streams differ, in groups of `group` items.
/// `Item` is uint8_t or uint16_t. The last group may be short.
template <class Item>
ErrorCount count_errors(Span<const Item> sent, Span<const Item> received, unsigned mask,
                        int64_t group);

/// The running bit error rate of one layer.
class BerMeter {
public:
    /// The rate forgets with a time constant of `memory` bits; 0 never forgets.
    BerMeter(bool packed, double memory);

    /// `rates` is empty, or receives the rate after each byte.
    void update(Span<const uint8_t> sent, Span<const uint8_t> received, Span<float> rates);
    void reset();

    /// Totals since the last reset, whatever the memory.
    uint64_t errors() const { return errors_; }
    uint64_t bits() const { return bits_; }
    double ber() const { return bits_ ? static_cast<double>(errors_) / bits_ : 0; }

private:
    unsigned width_;
    double decay_;
    uint64_t errors_ = 0;
    uint64_t bits_ = 0;
    double recent_errors_ = 0;
    double recent_bits_ = 0;
};

}  // namespace hqam
