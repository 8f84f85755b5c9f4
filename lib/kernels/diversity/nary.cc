#include "hqam/diversity/nary.h"

#include "detection/arguments.h"
#include "diversity/arguments.h"
#include "hqam/diversity/antennas.h"
#include "hqam/diversity/ssd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "diversity/nary.cc"
#include <hwy/foreach_target.h>

#include "core/beliefs-inl.h"
#include "core/columns-inl.h"
#include "detection/searches-inl.h"
#include "diversity/alamouti-inl.h"

#ifndef HQAM_NARY_JOB
#define HQAM_NARY_JOB
namespace hqam {
struct NaryJob {
    const NaryAlamouti& scheme;
    const Constellation& constellation;
    InputStreams y;
    InputStreams h;
    double n0;
    size_t frames;
};
}  // namespace hqam
#endif

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

/// A vector of received frames, one to a lane. Cell k is direct[k] + turned[k] p in the first slot
/// of a block, and direct[k] + turned[k] conj(p) in the second.
class Frames {
public:
    HWY_NOINLINE Frames(const NaryJob& job, size_t first, size_t count) : ssd_(job.scheme.ssd()) {
        // The sums come a block to a lane. Going through memory deals them out to the two blocks.
        HWY_ALIGN float sums[2][5][2 * lanes];
        for (size_t half = 0; half < 2; ++half) {
            const size_t skipped = std::min(half * lanes, 2 * count);
            const size_t blocks = std::min(lanes, 2 * count - skipped);
            const AlamoutiSums block = sum_antennas(job.y, job.h, [&](const cf32* stream) HWY_ATTR {
                return load_pairs(stream + 4 * first + 2 * skipped, blocks);
            });
            stash(job, block.first, sums[0], half * lanes);
            stash(job, block.second, sums[1], half * lanes);
        }
        for (size_t k = 0; k < 2; ++k) {
            hn::LoadInterleaved2(floats, sums[k][0], direct_[k].re, direct_[k + 2].re);
            hn::LoadInterleaved2(floats, sums[k][1], direct_[k].im, direct_[k + 2].im);
            hn::LoadInterleaved2(floats, sums[k][2], turned_[k].re, turned_[k + 2].re);
            hn::LoadInterleaved2(floats, sums[k][3], turned_[k].im, turned_[k + 2].im);
            hn::LoadInterleaved2(floats, sums[k][4], weights_[k], weights_[k + 2]);
        }
    }

    /// Symbol k of the frame, if its phase symbol is p.
    HWY_INLINE Observation symbol(size_t k, Complex p) const {
        const Complex turn = k % 2 == 0 ? p : conj(p);
        const size_t q = ssd_ ? k ^ 2 : k;
        return {{add_product(direct_[k], turned_[k], turn).re,
                 add_product(direct_[q], turned_[q], turn).im},
                {weights_[k], weights_[q]}};
    }

    /// The squared residual of the whole frame, up to a constant, given each symbol's own cost.
    template <class SymbolCost>
    HWY_INLINE Floats cost(Complex p, SymbolCost symbol_cost) const {
        Floats total = zeros();
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; ++k) {
            const Observation seen = symbol(k, p);
            total = total + (symbol_cost(seen) - seen.cost(zeros(), zeros()));
        }
        return total;
    }

private:
    static HWY_INLINE void stash(const NaryJob& job, const SymbolSums& sums,
                                 float (&rows)[5][2 * lanes], size_t offset) {
        // The limits keep every cost finite. No signal comes near them.
        const double energy = job.constellation.energy();
        const Floats largest = all(1e3 * std::sqrt(energy));
        const Floats scale = all(M_SQRT2) / sums.power;
        const Complex direct = scaled(sums.antenna1, scale);
        const Complex turned = scaled(sums.antenna2, scale);
        const Mask usable = hn::And(all_finite(direct, turned), hn::IsFinite(sums.power));
        const Floats parts[] = {direct.re, direct.im, turned.re, turned.im};
        for (size_t row = 0; row < 4; ++row) {
            const Floats part = hn::Clamp(parts[row], hn::Neg(largest), largest);
            hn::Store(hn::IfThenElseZero(usable, part), floats, rows[row] + offset);
        }
        const Floats weight = hn::Min(sums.power * all(0.5 / job.n0), all(1e28 / energy));
        hn::Store(hn::IfThenElseZero(usable, weight), floats, rows[4] + offset);
    }

    Complex direct_[4];
    Complex turned_[4];
    Floats weights_[4];
    bool ssd_;
};

HWY_INLINE Complex everywhere(cf32 value) { return {all(value.real()), all(value.imag())}; }

template <class Search>
HWY_NOINLINE void search_frames(const NaryJob& job, Search search, void* labels, uint8_t* phases) {
    const Span<const cf32> phasors = job.scheme.psk().points();
    for_each_vector(job.frames, [&](size_t first, size_t count) HWY_ATTR {
        const Frames frames(job, first, count);
        Winner winner;
        Complex best = complex_zeros();
        for (unsigned label = 0; label < phasors.size(); ++label) {
            const Complex p = everywhere(phasors[label]);
            const Floats cost = frames.cost(
                p, [&](const Observation& seen) HWY_ATTR { return search.least_cost(seen); });
            const Mask better = winner.offer(cost, all_words(label));
            best = {hn::IfThenElse(better, p.re, best.re), hn::IfThenElse(better, p.im, best.im)};
        }
        store_labels(winner.label, phases + first, count);

        Words found[4];
        for (size_t k = 0; k < 4; ++k) found[k] = search(frames.symbol(k, best));
        HWY_ALIGN uint32_t ordered[4 * lanes];
        hn::StoreInterleaved4(found[0], found[1], found[2], found[3], words, ordered);
        with_label_type(job.constellation, [&](auto label) HWY_ATTR {
            for_each_vector(4 * count, [&](size_t from, size_t filled) HWY_ATTR {
                store_labels(hn::Load(words, ordered + from),
                             static_cast<decltype(label)*>(labels) + 4 * first + from, filled);
            });
        });
    });
}

void detect_frames(const NaryJob& job, void* labels, uint8_t* phases) {
    with_ml_search(job.constellation,
                   [&](auto search) HWY_ATTR { search_frames(job, search, labels, phases); });
}

/// Writes the frames' symbols in stream order, as the demapper takes them.
HWY_INLINE void store_symbols(const Frames& frames, Complex p, cf32* z, cf32* w) {
    Floats columns[2][8];
    for (size_t k = 0; k < 4; ++k) {
        const Observation seen = frames.symbol(k, p);
        columns[0][2 * k] = seen.z.re, columns[0][2 * k + 1] = seen.z.im;
        columns[1][2 * k] = seen.w.re, columns[1][2 * k + 1] = seen.w.im;
    }
    transpose_columns<8>(columns[0], as_floats(z));
    transpose_columns<8>(columns[1], as_floats(w));
}

/// A symbol bit's LLR mixes its LLRs given each phase, weighted by how likely that phase is.
template <class Belief>
void demap_vector(const NaryJob& job, LlrMethod method, size_t first, size_t count, float* llrs,
                  float* phase_llrs) {
    const Span<const cf32> points = job.constellation.points();
    const Span<const cf32> phasors = job.scheme.psk().points();
    const size_t width = 4 * job.constellation.bits();
    const Frames frames(job, first, count);

    Belief phases[16];
    Floats least = all(HUGE_VAL);
    for (size_t label = 0; label < phasors.size(); ++label) {
        phases[label] = Belief::of(
            frames.cost(everywhere(phasors[label]), [&](const Observation& seen) HWY_ATTR {
                Belief sum = Belief::of(seen.cost(points[0]));
                for (size_t k = 1; k < points.size(); ++k)
                    sum = sum.plus(Belief::of(seen.cost(points[k])));
                return sum.total_cost();
            }));
        least = hn::Min(least, phases[label].cost);
    }

    constexpr size_t most = 4 * max_bits;
    Belief values[2][most];
    for (size_t label = 0; label < phasors.size(); ++label) {
        cf32 z[4 * lanes], w[4 * lanes];
        HWY_ALIGN float given[most * lanes], frame_costs[lanes], costs[most * lanes];
        store_symbols(frames, everywhere(phasors[label]), z, w);
        demap(job.constellation, method, {z, 4 * lanes}, {w, 4 * lanes}, {}, 1,
              {given, width * lanes});
        hn::Store(phases[label].cost - least, floats, frame_costs);
        for (size_t lane = 0; lane < lanes; ++lane)
            std::fill_n(costs + lane * width, width, frame_costs[lane]);
        for (size_t k = 0; k < width; ++k) {
            const Floats llr = hn::Load(floats, given + k * lanes);
            const Floats bit_costs[] = {hn::Max(llr, zeros()), hn::Max(hn::Neg(llr), zeros())};
            const Floats common =
                hn::Load(floats, costs + k * lanes) - either<Belief>(bit_costs[0], bit_costs[1]);
            for (size_t bit = 0; bit < 2; ++bit) {
                const Belief term = Belief::of(common + bit_costs[bit]);
                values[bit][k] = label == 0 ? term : values[bit][k].plus(term);
            }
        }
    }
    const auto limited = [](Floats llr)
                             HWY_ATTR { return hn::Clamp(llr, all(-max_llr), all(max_llr)); };
    for_each_vector(width * count, [&](size_t from, size_t filled) HWY_ATTR {
        const Floats llr = limited(values[1][from / lanes].log_ratio_to(values[0][from / lanes]));
        store_floats(llr, llrs + width * first + from, filled);
    });
    with_constant<4>(job.scheme.phase_bits(), [&](auto bits) HWY_ATTR {
        Floats columns[bits()];
        marginalise<bits()>(phases, columns, 1);
        for (Floats& llr : columns) llr = limited(llr);
        store_columns<bits()>(columns, phase_llrs + bits * first, count);
    });
}

void demap_frames(const NaryJob& job, LlrMethod method, float* llrs, float* phase_llrs) {
    const auto run = method == LlrMethod::exact ? demap_vector<Exact> : demap_vector<MaxLog>;
    for_each_vector(job.frames, [&](size_t first, size_t count)
                                    HWY_ATTR { run(job, method, first, count, llrs, phase_llrs); });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {

HWY_EXPORT(detect_frames);
HWY_EXPORT(demap_frames);

Constellation gray_psk(int64_t phases) {
    require(phases == 2 || phases == 4 || phases == 8 || phases == 16,
            "phases must be 2, 4, 8 or 16 (got ", phases, ")");
    std::vector<cf64> points(phases);
    for (int q = 0; q < phases; ++q) points[q ^ q >> 1] = std::polar(1.0, 2 * M_PI * q / phases);
    return Constellation::from_points(points, 0, std::lround(std::log2(phases)));
}

}  // namespace

NaryAlamouti::NaryAlamouti(int64_t phases, bool ssd) : psk_(gray_psk(phases)), ssd_(ssd) {}

void NaryAlamouti::encode(Span<const cf32> symbols, Span<const uint8_t> phases, Span<cf32> antenna1,
                          Span<cf32> antenna2) const {
    require_size("symbols", symbols.size(), frame_symbols * phases.size());
    require_size("antenna2", antenna2.size(), symbols.size());
    // The encoder reads each stretch before it writes it, so antenna 2 can hold the cells.
    if (ssd_) Interleaver(2).interleave(symbols, antenna2);
    alamouti_encode(ssd_ ? Span<const cf32>(antenna2) : symbols, antenna1, antenna2);
    const cf32* phasors = psk_.points().data();
    for (size_t frame = 0; frame < phases.size(); ++frame) {
        const cf32 p = phasors[phases[frame] & (psk_.order() - 1)];
        for (cf32& x : antenna2.subspan(frame_symbols * frame, frame_symbols)) {
            // Written out, since the library's product checks for NaN and does not vectorise.
            x = {x.real() * p.real() - x.imag() * p.imag(),
                 x.real() * p.imag() + x.imag() * p.real()};
        }
    }
}

template <class Label>
void NaryAlamouti::detect(const Constellation& constellation, InputStreams y, InputStreams h,
                          double noise_variance, Span<Label> labels, Span<uint8_t> phases) const {
    check_antennas(y, h, 2, noise_variance);
    check_label_type<Label>(constellation);
    require_size("labels", labels.size(), frame_symbols * phases.size());
    const NaryJob job{*this, constellation, y, h, noise_variance, phases.size()};
    HWY_DYNAMIC_DISPATCH(detect_frames)(job, labels.data(), phases.data());
}

template void NaryAlamouti::detect(const Constellation&, InputStreams, InputStreams, double,
                                   Span<uint8_t>, Span<uint8_t>) const;
template void NaryAlamouti::detect(const Constellation&, InputStreams, InputStreams, double,
                                   Span<uint16_t>, Span<uint8_t>) const;

void NaryAlamouti::demap(const Constellation& constellation, LlrMethod method, InputStreams y,
                         InputStreams h, double noise_variance, Span<float> llrs,
                         Span<float> phase_llrs) const {
    check_antennas(y, h, 2, noise_variance);
    const NaryJob job{*this, constellation, y, h, noise_variance, phase_llrs.size() / phase_bits()};
    require_size("phase_llrs", phase_llrs.size(), job.frames * phase_bits());
    require_size("llrs", llrs.size(), job.frames * frame_symbols * constellation.bits());
    HWY_DYNAMIC_DISPATCH(demap_frames)(job, method, llrs.data(), phase_llrs.data());
}

}  // namespace hqam
#endif
