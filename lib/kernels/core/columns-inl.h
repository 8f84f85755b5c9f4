// Moves between one vector per bit and the order in memory, which is symbol by symbol.
#if defined(HQAM_CORE_COLUMNS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef HQAM_CORE_COLUMNS_INL_H
#undef HQAM_CORE_COLUMNS_INL_H
#else
#define HQAM_CORE_COLUMNS_INL_H
#endif

#include "core/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// Transposes `lanes` vectors in place, by dealing out even and odd lanes log2(lanes) times.
HWY_INLINE void transpose([[maybe_unused]] Floats* tile) {
#if HWY_TARGET != HWY_SCALAR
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
