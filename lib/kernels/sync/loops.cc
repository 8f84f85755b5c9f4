#include "sync/loops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sync/loops.cc"
#include <hwy/foreach_target.h>

#include "core/shuffled-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

HWY_INLINE float lane_sum(Floats values) { return hn::GetLane(hn::SumOfLanes(floats, values)); }

HWY_INLINE Floats load_floats(const float* source, size_t count) {
    float spare[lanes];
    return hn::LoadU(floats, padded(source, count, spare));
}

void multiply_all(const cf32* a, const cf32* b, cf32 scale, cf32* out, size_t size) {
#if HWY_TARGET == HWY_SCALAR
    for (size_t n = 0; n < size; ++n) out[n] = a[n] * b[n] * scale;
#else
    // I and Q stay side by side, which is twice as fast as sorting them.
    const Floats signs = hn::OddEven(all(1), all(-1));
    const Floats scale_re = all(scale.real()), scale_im = signs * all(scale.imag());
    for_each_vector_then_rest(2 * size, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        const Floats x = load_floats(as_floats(a) + first, count);
        const Floats y = load_floats(as_floats(b) + first, count);
        const Floats product =
            hn::MulAdd(x, hn::DupEven(y), hn::Reverse2(floats, x) * (signs * hn::DupOdd(y)));
        store_floats(hn::MulAdd(product, scale_re, hn::Reverse2(floats, product) * scale_im),
                     as_floats(out) + first, count);
    });
#endif
}

cf32 correlate_all(const cf32* a, const cf32* b, size_t size) {
    Complex sum = complex_zeros();
    for_each_vector(size, [&](size_t first, size_t count) HWY_ATTR {
        sum = add_matched(sum, load(a + first, count), load(b + first, count));
    });
    return {lane_sum(sum.re), lane_sum(sum.im)};
}

float energy_of(const cf32* a, size_t size) {
    // Four sums, so that they do not wait for each other.
    Floats sums[4] = {zeros(), zeros(), zeros(), zeros()};
    const float *values = as_floats(a), *end = values + 2 * size;
    for (; static_cast<size_t>(end - values) >= 4 * lanes; values += 4 * lanes) {
        for (size_t k = 0; k < 4; ++k) {
            const Floats value = hn::LoadU(floats, values + k * lanes);
            sums[k] = hn::MulAdd(value, value, sums[k]);
        }
    }
    for_each_vector(end - values, [&](size_t first, size_t count) HWY_ATTR {
        const Floats value = load_floats(values + first, count);
        sums[0] = hn::MulAdd(value, value, sums[0]);
    });
    return lane_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

cf32 total_of(const cf32* a, size_t size) {
    Complex sum = complex_zeros();
    for_each_vector_then_rest(size, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        const Complex value = shuffled::load(a + first, count);
        sum = {sum.re + value.re, sum.im + value.im};
    });
    return {lane_sum(sum.re), lane_sum(sum.im)};
}

float largest_part_of(const cf32* a, size_t size) {
    Floats largest = zeros();
    for_each_vector_then_rest(size, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        const Complex value = shuffled::load(a + first, count);
        largest = hn::Max(largest, hn::Max(hn::Abs(value.re), hn::Abs(value.im)));
    });
    return hn::GetLane(hn::MaxOfLanes(floats, largest));
}

size_t count_parts_above(const cf32* a, float limit, size_t size) {
    size_t above = 0;
    for_each_vector_then_rest(2 * size, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        above +=
            hn::CountTrue(floats, hn::Abs(load_floats(as_floats(a) + first, count)) > all(limit));
    });
    return above;
}

void add_all_powers(const cf32* a, float scale, float* sums, size_t size) {
    for_each_vector(size, [&](size_t first, size_t count) HWY_ATTR {
        const Floats power = add_norm(zeros(), load(a + first, count));
        store_floats(hn::MulAdd(power, all(scale), load_floats(sums + first, count)), sums + first,
                     count);
    });
}

void approach_all(const float* targets, float scale, float limit, float share, float* levels,
                  size_t size) {
    for_each_vector_then_rest(size, [&](size_t first, size_t count) HQAM_INLINE_BODY {
        const Floats target = hn::Min(load_floats(targets + first, count) * all(scale), all(limit));
        const Floats level = load_floats(levels + first, count);
        store_floats(hn::MulAdd(target - level, all(share), level), levels + first, count);
    });
}

void copy_all_usable(const cf32* a, float limit, cf32* out, size_t size) {
    for_each_vector(size, [&](size_t first, size_t count) HWY_ATTR {
        const Complex value = load(a + first, count);
        store(keep(add_norm(zeros(), value) <= all(limit * limit), value), out + first, count);
    });
}

void energies_by_stretch(const cf32* a, float* out, size_t count) {
    for (size_t k = 0; k < count; ++k, a += sync::stretch) {
        Floats sum = zeros();
        for (size_t first = 0; first < 2 * sync::stretch; first += lanes) {
            const Floats value = hn::LoadU(floats, as_floats(a) + first);
            sum = hn::MulAdd(value, value, sum);
        }
        out[k] = lane_sum(sum);
    }
}

void products_by_stretch(const cf32* a, const cf32* b, cf32* out, size_t count) {
    for (size_t k = 0; k < count; ++k, a += sync::stretch, b += sync::stretch) {
        Complex sum = complex_zeros();
        for (size_t first = 0; first < sync::stretch; first += lanes) {
            sum = add_matched(sum, shuffled::load(a + first, lanes),
                              shuffled::load(b + first, lanes));
        }
        out[k] = {lane_sum(sum.re), lane_sum(sum.im)};
    }
}

void deal_all_to_quarters(const cf32* a, cf32* out, size_t size) {
    size_t n = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<uint64_t> pairs;
    for (; n + lanes / 2 <= size; n += lanes / 2) {
        hn::Vec<decltype(pairs)> rows[4];
        hn::LoadInterleaved4(pairs, reinterpret_cast<const uint64_t*>(a + 4 * n), rows[0], rows[1],
                             rows[2], rows[3]);
#pragma GCC unroll 4
        for (size_t row = 0; row < 4; ++row)
            hn::StoreU(hn::BitCast(floats, rows[row]), floats, as_floats(out + row * size + n));
    }
#endif
    for (n *= 4; n < 4 * size; ++n) out[n % 4 * size + n / 4] = a[n];
}

void join_all_quarters(const cf32* quarters, const cf32* twiddles, bool turns_left, cf32* out,
                       size_t size) {
    cf32 *right = out + (turns_left ? 3 : 1) * size, *left = out + (turns_left ? 1 : 3) * size;
    for_each_vector(size, [&](size_t first, size_t count) HWY_ATTR {
        const auto turned = [&](size_t row) HWY_ATTR {
            const Complex x = load(quarters + row * size + first, count);
            const Complex w = load(twiddles + (row - 1) * size + first, count);
            return Complex{hn::NegMulAdd(x.im, w.im, x.re * w.re),
                           hn::MulAdd(x.im, w.re, x.re * w.im)};
        };
        const Complex a = load(quarters + first, count);
        const Complex b = turned(1), c = turned(2), d = turned(3);
        const Complex even{a.re + c.re, a.im + c.im}, odd{b.re + d.re, b.im + d.im};
        const Complex near{a.re - c.re, a.im - c.im}, far{b.re - d.re, b.im - d.im};
        store({even.re + odd.re, even.im + odd.im}, out + first, count);
        store({near.re + far.im, near.im - far.re}, right + first, count);
        store({even.re - odd.re, even.im - odd.im}, out + 2 * size + first, count);
        store({near.re - far.im, near.im + far.re}, left + first, count);
    });
}

void transpose_all_weighted(const cf32* rows, const float* weights, size_t count, size_t width,
                            cf32* out, size_t stride) {
    size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
    // Two columns of two rows at a time.
    const hn::Full128<float> block;
    const hn::Full128<uint64_t> pairs;
    for (; done + 2 <= width; done += 2) {
        cf32* to = out + done * stride;
        // The rows are too many and too far apart for the processor to foresee.
        for (size_t k = 0; k < count; k += 8)
            __builtin_prefetch(to + count + k, 1), __builtin_prefetch(to + stride + count + k, 1);
#pragma GCC unroll 2
        for (size_t k = 0; k + 2 <= count; k += 2) {
            const auto row = [&](size_t index) HQAM_INLINE_BODY {
                return hn::BitCast(pairs, hn::LoadU(block, as_floats(rows + index * width + done)) *
                                              hn::Set(block, weights[index]));
            };
            const auto upper = row(k), lower = row(k + 1);
            hn::StoreU(hn::BitCast(block, hn::InterleaveLower(pairs, upper, lower)), block,
                       as_floats(to + k));
            hn::StoreU(hn::BitCast(block, hn::InterleaveUpper(pairs, upper, lower)), block,
                       as_floats(to + stride + k));
        }
        for (size_t n = 0; count % 2 && n < 2; ++n)
            to[n * stride + count - 1] = weights[count - 1] * rows[(count - 1) * width + done + n];
    }
#endif
    for (; done < width; ++done) {
        for (size_t k = 0; k < count; ++k)
            out[done * stride + k] = weights[k] * rows[k * width + done];
    }
}

/// Several vectors at once, so that the sums do not wait for each other.
template <size_t Vectors>
HWY_INLINE void mix_vectors(const float* rows, size_t stride, Span<const float> weights,
                            float* out) {
    Floats sums[Vectors];
    for (Floats& sum : sums) sum = zeros();
    for (const float weight : weights) {
        for (size_t v = 0; v < Vectors; ++v) {
            sums[v] =
                hn::MulAdd(hn::LoadU(floats, rows + v * lanes), hn::Set(floats, weight), sums[v]);
        }
        rows += stride;
    }
    for (size_t v = 0; v < Vectors; ++v) hn::StoreU(sums[v], floats, out + v * lanes);
}

/// The last piece overlaps the one before it, which spares a short vector.
template <size_t Vectors>
HWY_INLINE bool mix_in_pieces(const float* rows, size_t stride, Span<const float> weights,
                              float* out, size_t width) {
    constexpr size_t piece = Vectors * lanes;
    if (width < piece) return false;
    size_t first = 0;
    for (; first + piece <= width; first += piece) {
        mix_vectors<Vectors>(rows + first, stride, weights, out + first);
    }
    constexpr size_t fewer = (Vectors + 1) / 2;
    if (width - first > fewer * lanes) {
        mix_vectors<Vectors>(rows + width - piece, stride, weights, out + width - piece);
    } else if (width > first) {
        first = width - fewer * lanes;
        mix_vectors<fewer>(rows + first, stride, weights, out + first);
    }
    return true;
}

void mix_all_rows(const float* rows, size_t stride, Span<const float> weights, float* out,
                  size_t width) {
    if (mix_in_pieces<8>(rows, stride, weights, out, width) ||
        mix_in_pieces<2>(rows, stride, weights, out, width) ||
        mix_in_pieces<1>(rows, stride, weights, out, width)) {
        return;
    }
    std::fill_n(out, width, 0.f);
    for (size_t j = 0; j < weights.size(); ++j) {
        for (size_t n = 0; n < width; ++n) out[n] += weights[j] * rows[j * stride + n];
    }
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {

HWY_EXPORT(multiply_all);
HWY_EXPORT(correlate_all);
HWY_EXPORT(energy_of);
HWY_EXPORT(total_of);
HWY_EXPORT(largest_part_of);
HWY_EXPORT(count_parts_above);
HWY_EXPORT(transpose_all_weighted);
HWY_EXPORT(add_all_powers);
HWY_EXPORT(approach_all);
HWY_EXPORT(copy_all_usable);
HWY_EXPORT(energies_by_stretch);
HWY_EXPORT(products_by_stretch);
HWY_EXPORT(deal_all_to_quarters);
HWY_EXPORT(join_all_quarters);
HWY_EXPORT(mix_all_rows);

void sync::multiply(const cf32* a, const cf32* b, cf32 scale, cf32* out, size_t count) {
    HWY_DYNAMIC_DISPATCH(multiply_all)(a, b, scale, out, count);
}

cf32 sync::correlate(const cf32* a, const cf32* b, size_t count) {
    return HWY_DYNAMIC_DISPATCH(correlate_all)(a, b, count);
}

float sync::energy(const cf32* a, size_t count) {
    return HWY_DYNAMIC_DISPATCH(energy_of)(a, count);
}

cf32 sync::total(const cf32* a, size_t count) { return HWY_DYNAMIC_DISPATCH(total_of)(a, count); }

float sync::largest_part(const cf32* a, size_t count) {
    return HWY_DYNAMIC_DISPATCH(largest_part_of)(a, count);
}

size_t sync::parts_above(const cf32* a, float limit, size_t count) {
    return HWY_DYNAMIC_DISPATCH(count_parts_above)(a, limit, count);
}

void sync::add_powers(const cf32* a, float scale, float* sums, size_t count) {
    HWY_DYNAMIC_DISPATCH(add_all_powers)(a, scale, sums, count);
}

void sync::approach(const float* targets, float scale, float limit, float share, float* levels,
                    size_t count) {
    HWY_DYNAMIC_DISPATCH(approach_all)(targets, scale, limit, share, levels, count);
}

void sync::copy_usable(const cf32* a, float limit, cf32* out, size_t count) {
    HWY_DYNAMIC_DISPATCH(copy_all_usable)(a, limit, out, count);
}

void sync::stretch_energies(const cf32* a, float* out, size_t count) {
    HWY_DYNAMIC_DISPATCH(energies_by_stretch)(a, out, count);
}

void sync::stretch_products(const cf32* a, const cf32* b, cf32* out, size_t count) {
    HWY_DYNAMIC_DISPATCH(products_by_stretch)(a, b, out, count);
}

void sync::deal_to_quarters(const cf32* a, cf32* out, size_t count) {
    HWY_DYNAMIC_DISPATCH(deal_all_to_quarters)(a, out, count);
}

void sync::join_quarters(const cf32* quarters, const cf32* twiddles, bool turns_left, cf32* out,
                         size_t count) {
    HWY_DYNAMIC_DISPATCH(join_all_quarters)(quarters, twiddles, turns_left, out, count);
}

void sync::mix_rows(const cf32* rows, size_t stride, Span<const float> weights, cf32* out,
                    size_t width) {
    HWY_DYNAMIC_DISPATCH(mix_all_rows)
    (reinterpret_cast<const float*>(rows), 2 * stride, weights, reinterpret_cast<float*>(out),
     2 * width);
}

void sync::mix_rows(const float* rows, size_t stride, Span<const float> weights, float* out,
                    size_t width) {
    HWY_DYNAMIC_DISPATCH(mix_all_rows)(rows, stride, weights, out, width);
}

void sync::transpose_weighted(const cf32* rows, const float* weights, size_t count, size_t width,
                              cf32* out, size_t stride) {
    HWY_DYNAMIC_DISPATCH(transpose_all_weighted)(rows, weights, count, width, out, stride);
}

}  // namespace hqam
#endif
