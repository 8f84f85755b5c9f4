// Moves between one vector per bit and the order in memory, which is symbol by symbol.
#if defined(HQAM_CORE_COLUMNS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_COLUMNS_INL_H
#undef HQAM_CORE_COLUMNS_INL_H
#else
#define HQAM_CORE_COLUMNS_INL_H
#endif

#include <tuple>

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Transposes a square of 1, 4 or 8 vectors with 32-bit lanes.
template <class Tag>
HWY_INLINE void transpose_small([[maybe_unused]] Tag tag, const hn::Vec<Tag>* from,
                                hn::Vec<Tag>* to) {
#if HWY_TARGET == HWY_SCALAR
    to[0] = from[0];
#else
    constexpr size_t width = hn::MaxLanes(Tag());
    const hn::Repartition<uint64_t, Tag> pairs;
    const auto zip_pairs = [&](hn::Vec<Tag> a, hn::Vec<Tag> b, hn::Vec<Tag>* zipped) HWY_ATTR {
        const auto first = hn::BitCast(pairs, a), second = hn::BitCast(pairs, b);
        zipped[0] = hn::BitCast(tag, hn::InterleaveLower(pairs, first, second));
        zipped[1] = hn::BitCast(tag, hn::InterleaveUpper(pairs, first, second));
    };
#pragma GCC unroll 2
    for (size_t k = 0; k < width; k += 4) {
        zip_pairs(hn::InterleaveLower(tag, from[k], from[k + 1]),
                  hn::InterleaveLower(tag, from[k + 2], from[k + 3]), to + k);
        zip_pairs(hn::InterleaveUpper(tag, from[k], from[k + 1]),
                  hn::InterleaveUpper(tag, from[k + 2], from[k + 3]), to + k + 2);
    }
#pragma GCC unroll 4
    for (size_t k = 0; k + 4 < width; ++k) {
        const auto lower = hn::ConcatLowerLower(tag, to[k + 4], to[k]);
        to[k + 4] = hn::ConcatUpperUpper(tag, to[k + 4], to[k]);
        to[k] = lower;
    }
#endif
}

/// Transposes `lanes` vectors in place.
HWY_INLINE void transpose(Floats* tile) {
#if HWY_MAX_BYTES <= 32
    Floats given[lanes];
#pragma GCC unroll 8
    for (size_t k = 0; k < lanes; ++k) given[k] = tile[k];
    transpose_small(floats, given, tile);
#else
    // Deals out the even and the odd lanes, log2(lanes) times.
#pragma GCC unroll 4
    for (size_t width = 1; width < lanes; width *= 2) {
        Floats dealt[lanes];
#pragma GCC unroll 8
        for (size_t k = 0; k < lanes / 2; ++k) {
            dealt[k] = hn::ConcatEven(floats, tile[2 * k + 1], tile[2 * k]);
            dealt[k + lanes / 2] = hn::ConcatOdd(floats, tile[2 * k + 1], tile[2 * k]);
        }
#pragma GCC unroll 16
        for (size_t k = 0; k < lanes; ++k) tile[k] = dealt[k];
    }
#endif
}

/// Reads `count` rows of `Width` floats, a row to a lane.
template <size_t Width>
HWY_INLINE void load_columns(const float* source, size_t count, Floats* columns) {
    float spare[Width * lanes];
    const float* rows = padded(source, Width * count, spare);
    if constexpr (Width == 2) {
        hn::LoadInterleaved2(floats, rows, columns[0], columns[1]);
    } else if constexpr (Width == 4) {
        hn::LoadInterleaved4(floats, rows, columns[0], columns[1], columns[2], columns[3]);
    } else {
        const auto starts = hn::Iota(integers, 0) * hn::Set(integers, Width);
        for (size_t k = 0; k < Width; ++k) columns[k] = hn::GatherIndex(floats, rows + k, starts);
    }
}

/// Writes `lanes / 2` rows of `Width` pairs of floats. Each column has a row's pair in two lanes.
template <size_t Width>
HWY_INLINE void store_pair_columns(const Floats* columns, float* rows) {
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<uint64_t> pairs;
    const auto part = [&](size_t k) HWY_ATTR { return hn::BitCast(pairs, columns[k]); };
    auto* to = reinterpret_cast<uint64_t*>(rows);
    if constexpr (Width == 1) {
        hn::StoreU(columns[0], floats, rows);
    } else if constexpr (Width == 2) {
        hn::StoreInterleaved2(part(0), part(1), pairs, to);
    } else if constexpr (Width == 3) {
        hn::StoreInterleaved3(part(0), part(1), part(2), pairs, to);
    } else if constexpr (Width == 4) {
        hn::StoreInterleaved4(part(0), part(1), part(2), part(3), pairs, to);
    } else {
        HWY_ALIGN float values[Width][lanes];
        for (size_t k = 0; k < Width; ++k) hn::Store(columns[k], floats, values[k]);
        for (size_t lane = 0; lane < lanes; lane += 2) {
            for (size_t k = 0; k < Width; ++k, rows += 2) hwy::CopyBytes<8>(values[k] + lane, rows);
        }
    }
#else
    std::ignore = columns, std::ignore = rows;
#endif
}

/// Writes a full vector of rows. Wide rows are built from pairs of floats, moved as 64-bit words.
template <size_t Width>
HWY_INLINE void transpose_columns(const Floats* columns, float* rows) {
    if constexpr (Width == 2) {
        hn::StoreInterleaved2(columns[0], columns[1], floats, rows);
    } else if constexpr (Width == 4) {
        hn::StoreInterleaved4(columns[0], columns[1], columns[2], columns[3], floats, rows);
    } else if constexpr ((Width == 6 || Width == 8) && lanes > 1) {
        const hn::ScalableTag<uint64_t> pairs;
        HWY_ALIGN uint64_t paired[Width / 2][lanes];
        for (size_t k = 0; k < Width / 2; ++k) {
            transpose_columns<2>(columns + 2 * k, reinterpret_cast<float*>(paired[k]));
        }
        for (size_t first = 0; first < lanes; first += (lanes + 1) / 2) {
            const auto part = [&](size_t k) HWY_ATTR { return hn::Load(pairs, paired[k] + first); };
            auto* to = reinterpret_cast<uint64_t*>(rows + first * Width);
            if constexpr (Width == 6) {
                hn::StoreInterleaved3(part(0), part(1), part(2), pairs, to);
            } else {
                hn::StoreInterleaved4(part(0), part(1), part(2), part(3), pairs, to);
            }
        }
    } else {
        HWY_ALIGN float values[Width][lanes];
        for (size_t k = 0; k < Width; ++k) hn::Store(columns[k], floats, values[k]);
        for (size_t lane = 0; lane < lanes; ++lane) {
            for (size_t k = 0; k < Width; ++k) rows[lane * Width + k] = values[k][lane];
        }
    }
}

/// Writes `count` rows of `Width` floats, a row from a lane.
template <size_t Width>
HWY_INLINE void store_columns(const Floats* columns, float* target, size_t count) {
    write_first<Width * lanes>(target, Width * count, [&](float* rows) HWY_ATTR {
        transpose_columns<Width>(columns, rows);
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
