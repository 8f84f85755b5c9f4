#include "coding/plan.h"
#include "core/with_constant.h"
#include "hqam/coding/code.h"
#include "hqam/core/checks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/decode.cc"
#include <hwy/foreach_target.h>

#include "coding/trellis-inl.h"
#include "core/columns-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {

using K3 = KnownTrellis<2, 04, 05, 07>;
using K7 = KnownTrellis<6, 0100, 0133, 0171>;
using TurboPart = KnownTrellis<3, 017, 015>;

template <class Function>
void with_table(const Trellis& trellis, Function function) {
    with_constant<Trellis::max_columns - 1>(trellis.columns - 1, [&](auto generators) HWY_ATTR {
        function(AnyTrellis<generators() + 1>(trellis));
    });
}

HWY_INLINE Floats clipped(Floats llr, float limit = max_code_llr) {
    return hn::Clamp(llr, all(-limit), all(limit));
}

/// Decodes up to one vector of frames at a time.
class Batch {
public:
    Batch(const Code& code, const DecoderSettings& settings, bool wants_extrinsics,
          Workspace& workspace)
        : code_(code), settings_(settings), wants_extrinsics_(wants_extrinsics) {
        const unsigned states = code.trellis().states();
        const bool is_viterbi = settings.method == DecoderMethod::viterbi;
        const size_t history = (code.steps() + 1) * (is_viterbi ? decision_words(states) : states);
        const size_t mother = code.mother_bits();
        const size_t turbo = code.is_turbo() ? 2 * mother : 0;
        const size_t vectors = history + 2 * mother + code.steps() + turbo;
        history_ = static_cast<Floats*>(workspace.reserve(vectors * sizeof(Floats)));
        channel_ = history_ + history;
        posteriors_ = channel_ + mother;
        data_ = posteriors_ + mother;
        turbo_ = data_ + code.steps();
    }

    /// Sorts the LLRs into the mother codeword. Places that were not sent get 0.
    void load(const float* llrs, size_t frames) {
        std::fill_n(channel_, code_.mother_bits(), zeros());
        const Span<const int32_t> sent = code_.sent();
        // Viterbi does not care about the scale, so it clips only to stay finite.
        const float limit = settings_.method == DecoderMethod::viterbi ? 1e20f : max_code_llr;
        for_each_vector(sent.size(), [&](size_t first, size_t count) HWY_ATTR {
            Floats tile[lanes];
            for (size_t frame = 0; frame < lanes; ++frame) {
                float spare[lanes];
                const float* row = llrs + frame * sent.size() + first;
                tile[frame] =
                    frame < frames ? hn::LoadU(floats, padded(row, count, spare)) : zeros();
            }
            transpose(tile);
            for (size_t k = 0; k < count; ++k) {
                Floats& place = channel_[sent[first + k]];
                place = place + clipped(hn::IfThenZeroElse(hn::IsNaN(tile[k]), tile[k]), limit);
            }
        });
    }

    void run() {
        if (settings_.method == DecoderMethod::viterbi) return run_viterbi();
        settings_.method == DecoderMethod::exact ? run_soft<Exact>() : run_soft<MaxLog>();
    }

    void store(const float* llrs, size_t first_frame, size_t frames, const Decoded& out) const {
        const size_t data_bits = code_.data_bits();
        for_each_row(
            data_bits, frames, [&](size_t k) HWY_ATTR { return data_[k]; },
            [&](size_t frame, size_t first, size_t count, Floats values) HWY_ATTR {
                const size_t place = (first_frame + frame) * data_bits + first;
                store_labels(select(values > zeros(), all_words(1), all_words(0)), &out.bits[place],
                             count);
                if (!out.posteriors.empty())
                    store_floats(clipped(values), &out.posteriors[place], count);
            });
        if (!wants_extrinsics_) return;
        const Span<const int32_t> sent = code_.sent();
        for_each_row(
            sent.size(), frames, [&](size_t k) HWY_ATTR { return posteriors_[sent[k]]; },
            [&](size_t frame, size_t first, size_t count, Floats values) HWY_ATTR {
                const size_t place = frame * sent.size() + first;
                float spare[lanes];
                const Floats own = hn::LoadU(floats, padded(llrs + place, count, spare));
                const Floats rest = values - clipped(hn::IfThenZeroElse(hn::IsNaN(own), own));
                store_floats(clipped(rest), &out.extrinsics[first_frame * sent.size() + place],
                             count);
            });
    }

private:
    /// Turns `size` vectors across frames into vectors along each frame.
    template <class Column, class Row>
    static HWY_INLINE void for_each_row(size_t size, size_t frames, Column column, Row row) {
        for_each_vector(size, [&](size_t first, size_t count) HWY_ATTR {
            Floats tile[lanes];
            for (size_t k = 0; k < lanes; ++k) tile[k] = k < count ? column(first + k) : zeros();
            transpose(tile);
            for (size_t frame = 0; frame < frames; ++frame) row(frame, first, count, tile[frame]);
        });
    }

    void run_viterbi() {
        const auto run = [&](const auto& shape) HWY_ATTR {
            viterbi(shape, code_, channel_, reinterpret_cast<Words*>(history_), data_);
        };
        K7::matches(code_.trellis()) ? run(K7{}) : with_table(code_.trellis(), run);
    }

    template <class Belief>
    void run_soft() {
        const Trellis& trellis = code_.trellis();
        if (code_.is_turbo()) {
            const auto run = [&](const auto& shape) HWY_ATTR {
                wants_extrinsics_ ? run_turbo<Belief, 2>(shape) : run_turbo<Belief, 1>(shape);
            };
            return TurboPart::matches(trellis) ? run(TurboPart{}) : run(AnyTrellis<2>(trellis));
        }
        const auto run = [&](const auto& shape) HWY_ATTR {
            constexpr int columns = std::decay_t<decltype(shape)>::columns;
            bcjr<Belief, columns>(shape, code_, channel_, history_, posteriors_);
            for (size_t step = 0; step < code_.steps(); ++step)
                data_[step] = posteriors_[step * columns];
        };
        K3::matches(trellis) ? run(K3{}) : with_table(trellis, run);
    }

    template <class Belief, int Wanted, class Shape>
    void run_turbo(const Shape& shape) {
        const size_t part = 2 * code_.steps();
        const size_t data_bits = code_.data_bits();
        const int32_t* permutation = code_.permutation().data();
        Floats* const inputs[] = {turbo_, turbo_ + part};
        Floats* const outputs[] = {turbo_ + 2 * part, turbo_ + 3 * part};
        // Each decoder's data column is what the channel said, plus what the other decoder adds.
        for (size_t step = 0; step < data_bits; ++step) {
            Floats& systematic = channel_[2 * permutation[step]];
            systematic = systematic + channel_[part + 2 * step];
        }
        std::copy_n(channel_, 2 * part, turbo_);

        const auto told = [](Floats extrinsic) HWY_ATTR {
            constexpr bool is_maxlog = std::is_same_v<Belief, MaxLog>;
            return clipped(is_maxlog ? extrinsic * all(maxlog_extrinsic_scale) : extrinsic);
        };
        Mask active = zeros() == zeros();
        for (int iteration = 1; any(active); ++iteration) {
            bcjr<Belief, Wanted>(shape, code_, inputs[0], history_, outputs[0]);
            for (size_t step = 0; step < data_bits; ++step) {
                const size_t bit = permutation[step];
                inputs[1][2 * step] =
                    channel_[2 * bit] + told(outputs[0][Wanted * bit] - inputs[0][2 * bit]);
            }
            bcjr<Belief, Wanted>(shape, code_, inputs[1], history_, outputs[1]);
            Floats signs = zeros();
            for (size_t step = 0; step < data_bits; ++step) {
                const size_t bit = permutation[step];
                const Floats posterior = outputs[1][Wanted * step];
                inputs[0][2 * bit] = channel_[2 * bit] + told(posterior - inputs[1][2 * step]);
                signs = hn::Or(signs, hn::Xor(posterior, outputs[0][Wanted * bit]));
            }
            const bool last = iteration == settings_.iterations;
            if (!last && !settings_.early_stop) continue;
            const Mask goes_on = flip_sign(all(1), signs) < all(last ? -2 : 0);
            keep_turbo_result<Wanted>(hn::AndNot(goes_on, active), outputs);
            active = hn::And(active, goes_on);
        }
    }

    /// A frame's result is taken when it stops, whatever the other lanes go on to do.
    template <int Wanted>
    void keep_turbo_result(Mask stopping, Floats* const* outputs) {
        if (!any(stopping)) return;
        const auto keep = [&](Floats value, Floats& result)
                              HWY_ATTR { result = hn::IfThenElse(stopping, value, result); };
        for (size_t k = 0; Wanted == 2 && k < code_.mother_bits(); ++k)
            keep(outputs[0][k], posteriors_[k]);
        for (size_t step = 0; step < code_.data_bits(); ++step) {
            const size_t bit = code_.permutation()[step];
            keep(outputs[1][Wanted * step], data_[bit]);
            if (Wanted == 2) keep(outputs[1][2 * step], posteriors_[2 * bit]);
        }
    }

    const Code& code_;
    DecoderSettings settings_;
    bool wants_extrinsics_;
    Floats* history_;
    Floats* channel_;
    Floats* posteriors_;
    Floats* data_;
    Floats* turbo_;
};

void decode_frames(const Code& code, const DecoderSettings& settings, Span<const float> llrs,
                   const Decoded& decoded, Workspace& workspace) {
    Batch batch(code, settings, !decoded.extrinsics.empty(), workspace);
    for_each_vector(llrs.size() / code.code_bits(), [&](size_t first, size_t count) HWY_ATTR {
        const float* frames = &llrs[first * code.code_bits()];
        batch.load(frames, count);
        batch.run();
        batch.store(frames, first, count, decoded);
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(decode_frames);
}  // namespace

void decode(const Code& code, const DecoderSettings& settings, Span<const float> llrs,
            const Decoded& decoded, Workspace& workspace) {
    const size_t frames = llrs.size() / code.code_bits();
    require_size("llrs", llrs.size(), frames * code.code_bits());
    require_size("bits", decoded.bits.size(), frames * code.data_bits());
    if (!decoded.posteriors.empty())
        require_size("posteriors", decoded.posteriors.size(), decoded.bits.size());
    if (!decoded.extrinsics.empty())
        require_size("extrinsics", decoded.extrinsics.size(), llrs.size());
    require(settings.method != DecoderMethod::viterbi ||
                (decoded.posteriors.empty() && decoded.extrinsics.empty() && !code.is_turbo()),
            "decoder 'viterbi' gives no soft output; choose 'maxlog' or 'exact'");
    if (code.plan() && settings.method == DecoderMethod::viterbi) {
        return decode_viterbi_frames(code, llrs, decoded.bits, workspace);
    }
    if (code.plan() && code.is_turbo() && settings.method == DecoderMethod::maxlog &&
        decoded.posteriors.empty() && decoded.extrinsics.empty()) {
        return decode_turbo_frames(code, settings, llrs, decoded.bits, workspace);
    }
    HWY_DYNAMIC_DISPATCH(decode_frames)(code, settings, llrs, decoded, workspace);
}

}  // namespace hqam
#endif
