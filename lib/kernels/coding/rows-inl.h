// Moves the turbo decoder's values into rows, between them and out of them. See windows.h.
#if defined(HQAM_CODING_ROWS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CODING_ROWS_INL_H
#undef HQAM_CODING_ROWS_INL_H
#else
#define HQAM_CODING_ROWS_INL_H
#endif

#include "coding/windows.h"
#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

constexpr hn::CappedTag<int16_t, window_count> shorts;
constexpr size_t short_lanes = hn::MaxLanes(shorts);
using Shorts = hn::Vec<decltype(shorts)>;

/// Carries out a Reordering that has `rows`, one of them at a time.
class RowShuffler {
public:
    static bool takes(const Reordering& order) { return short_lanes >= 8 && !order.rows.empty(); }

    RowShuffler(const Reordering& order, const int16_t* from, int16_t* to)
        : rows_(order.rows.data()), shuffles_(order.shuffles.data()), from_(from), to_(to) {}

    /// Writes a vector of a row.
    HWY_INLINE void write([[maybe_unused]] size_t row, [[maybe_unused]] size_t lane) const {
#if HWY_TARGET != HWY_SCALAR
        const hn::Repartition<uint8_t, decltype(shorts)> bytes;
        const Reordering::RowSource source = rows_[row];
        const auto* values = reinterpret_cast<const uint8_t*>(from_ + source.place);
        const auto from_half = [&](size_t half) HQAM_INLINE_BODY {
            const uint8_t* picks = shuffles_[source.shuffle].bytes[half] + 2 * lane;
            return hn::TableLookupBytesOr0(hn::LoadDup128(bytes, values + 16 * half),
                                           hn::Load(bytes, picks));
        };
        hn::Store(hn::BitCast(shorts, hn::Or(from_half(0), from_half(1))), shorts,
                  to_ + row * window_count + lane);
#endif
    }

    HWY_INLINE void write_rows(size_t first, size_t count) const {
        for (size_t row = first; row < first + count; ++row) {
            for (size_t lane = 0; lane < window_count; lane += short_lanes) write(row, lane);
        }
    }

private:
    const Reordering::RowSource* rows_;
    const Reordering::Shuffle* shuffles_;
    const int16_t* from_;
    int16_t* to_;
};

inline void reorder(const Reordering& order, const int16_t* from, int16_t* to) {
    if (RowShuffler::takes(order))
        return RowShuffler(order, from, to).write_rows(0, order.rows.size());
    const uint32_t* sources = order.sources.data();
    const size_t size = order.sources.size();
#pragma GCC unroll 8
    for (size_t place = 0; place < size; ++place) to[place] = from[sources[place]];
}

/// The windows whose values are transposed together, eight in each 128-bit block.
constexpr size_t tile_lanes = std::max<size_t>(short_lanes, 8);

#if HWY_TARGET != HWY_SCALAR
HWY_INLINE void transpose_blocks(Shorts (&lines)[8]) {
#pragma GCC unroll 3
    for (int round = 0; round < 3; ++round) {
        Shorts dealt[8];
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; ++k) {
            dealt[2 * k] = hn::InterleaveLower(shorts, lines[k], lines[k + 4]);
            dealt[2 * k + 1] = hn::InterleaveUpper(shorts, lines[k], lines[k + 4]);
        }
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; ++k) lines[k] = dealt[k];
    }
}
#endif

/// Takes eight values from each of `tile_lanes` windows, which are `spacing` apart, into eight
/// rows. row(k) points to where value k of the first window goes.
template <class Row>
HWY_INLINE void windows_to_rows(const int16_t* windows, size_t spacing, Row row) {
#if HWY_TARGET == HWY_SCALAR
    for (size_t k = 0; k < 64; ++k) row(k % 8)[k / 8] = windows[k / 8 * spacing + k % 8];
#else
    const hn::Full128<int16_t> block;
    Shorts lines[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; ++k) {
        const auto first = hn::LoadU(block, windows + k * spacing);
#if HWY_MAX_BYTES == 16
        lines[k] = first;
#else
        lines[k] = hn::Combine(shorts, hn::LoadU(block, windows + (k + 8) * spacing), first);
#endif
    }
    transpose_blocks(lines);
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; ++k) hn::Store(lines[k], shorts, row(k));
#endif
}

/// The inverse, for eight rows that follow each other.
HWY_INLINE void rows_to_windows(const int16_t* rows, int16_t* windows, size_t spacing) {
#if HWY_TARGET == HWY_SCALAR
    for (size_t k = 0; k < 64; ++k)
        windows[k / 8 * spacing + k % 8] = rows[k % 8 * window_count + k / 8];
#else
    const hn::Full128<int16_t> block;
    Shorts lines[8];
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; ++k) lines[k] = hn::Load(shorts, rows + k * window_count);
    transpose_blocks(lines);
#pragma GCC unroll 8
    for (size_t k = 0; k < 8; ++k) {
#if HWY_MAX_BYTES == 16
        hn::StoreU(lines[k], block, windows + k * spacing);
#else
        hn::StoreU(hn::LowerHalf(block, lines[k]), block, windows + k * spacing);
        hn::StoreU(hn::UpperHalf(block, lines[k]), block, windows + (k + 8) * spacing);
#endif
    }
#endif
}

/// Calls body(row, lane) for tiles of eight rows and `tile_lanes`. The last may overlap others.
template <class Body>
HWY_FLATTEN HWY_INLINE void for_each_tile(size_t rows, Body body) {
    for (size_t lane = 0; lane < window_count; lane += tile_lanes) {
        for (size_t row = 0; row < rows; row += 8) body(std::min(row, rows - 8), lane);
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
