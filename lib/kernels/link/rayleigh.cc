#include "link/rayleigh.h"

#include <cstring>

#include "channel/keys.h"
#include "detection/arguments.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/rayleigh.cc"
#include <hwy/foreach_target.h>

#include "core/gaussians-inl.h"
#include "core/packer-inl.h"
#include "detection/searches-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hqam::HWY_NAMESPACE {
namespace {

static_assert(rayleigh_alignment % group_samples == 0);
constexpr size_t tile_symbols = tile_vectors * lanes;

/// No symbol is wrong whose error is shorter than this, even after float32 has rounded it.
double safe_distance(const Constellation& constellation) {
    double least = HUGE_VAL, most = 0;
    for (const Axis* axis : {&constellation.axis_i(), &constellation.axis_q()}) {
        for (size_t a = 0; a < size_t{1} << constellation.bits() / 2; ++a) {
            most = std::max(most, std::abs(axis->levels[a]));
            for (size_t b = 0; b < a; ++b)
                least = std::min(least, std::abs(axis->levels[a] - axis->levels[b]));
        }
    }
    return std::max(0.499 * least - 1e-5 * most, 0.0);
}

/// Tells from the words of their sizes where the noise may be more than `distance` times the fade.
class Screen {
public:
    Screen(double distance, double n0) : ratio_(std::min(distance * distance / n0, 1e20)) {}

    HWY_INLINE Mask may_err(Words fade, Words noise) const {
        // The true logarithm is at most 0.0861 below the estimate, and at least 0.7213 times it.
        const Floats most = minus_log2(fade, 1);
        const Floats least = hn::Max(most - all(0.0861 * unit), most * all(0.7213));
        return hn::MulAdd(least, all(ratio_), all(-rounding * (ratio_ + 1))) < minus_log2(noise, 0);
    }

private:
    static constexpr double unit = 0x1p23, rounding = 4;

    /// -log2 of the uniform draw, in 1 / `unit`, with straight lines between the powers of 2.
    /// `fraction` stands for the bits that only a coarse draw has.
    static HWY_INLINE Floats minus_log2(Words word, double fraction) {
        const Floats tail = hn::MulAdd(top_31_bits(word), all(0x1p-32), all(fraction * 0x1p-32));
        const Floats uniform = by_top_bit(hn::ShiftLeft<31>(word), all(1) - tail, tail);
        return hn::ConvertTo(floats, hn::BitCast(integers, bits_of(all(1)) - bits_of(uniform)));
    }

    double ratio_;
};

/// A column of the symbols that wait to be sent: less than a tile, and then those of one more.
struct Queue {
    HWY_ALIGN uint32_t items[2 * tile_symbols + lanes] = {};

    const Words* vectors() const { return reinterpret_cast<const Words*>(items); }
};

template <class Label>
class Sender {
public:
    Sender(const FlatLink& link, uint64_t position, Span<const Label> sent, Label* received)
        : constellation_(link.constellation),
          fade_key_(gain_key(link.channel.settings().seed, 0, 0, 0)),
          noise_key_(noise_key(link.channel.settings().seed, 0)),
          n0_(noise_variance(link.channel.settings().snr_db)),
          screen_(safe_distance(link.constellation), n0_),
          position_(position),
          sent_(sent),
          received_(received) {}

    HWY_NOINLINE void run() {
        const Label mask = constellation_.points().size() - 1;
        std::transform(sent_.begin(), sent_.end(), received_,
                       [=](Label label) { return label & mask; });
        for (size_t first = 0; first < sent_.size();) {
            const size_t groups =
                groups_in_tile((position_ + first) / 2, (sent_.size() - first) / group_samples);
            enqueue(first, groups);
            if (waiting_ >= tile_symbols) send(tile_symbols);
            first += groups * group_samples;
        }
        send(waiting_);
    }

private:
    enum Column { fade_size, fade_angle, noise_size, noise_angle, place, columns };

    HWY_NOINLINE HWY_FLATTEN void enqueue(size_t first, size_t groups) {
        const Words lane = hn::Iota(words, 0);
        GaussianWords fades, noise;
        fades.draw(fade_key_, (position_ + first) / 2, lane, groups);
        noise.draw(noise_key_, (position_ + first) / 2, lane, groups);
        const Screen screen = screen_;
        Mask doubtful[tile_vectors];
        for (size_t k = 0; k < 2 * groups; ++k)
            doubtful[k] = screen.may_err(fades.sizes[k], noise.sizes[k]);
        size_t waiting = waiting_;
        const auto keep = [&](size_t k, Words places) HQAM_INLINE_BODY {
            const Packer pack(doubtful[k]);
            const Words row[] = {fades.sizes[k], fades.angles[k], noise.sizes[k], noise.angles[k],
                                 places};
#pragma GCC unroll 5
            for (size_t column = 0; column < columns; ++column)
                hn::StoreU(pack(row[column]), words, queues_[column].items + waiting);
            waiting += pack.count();
        };
        Words places = all_words(first) + lane + lane;
        for (size_t k = 0; k < 2 * groups; k += 2) {
            keep(k, places);
            keep(k + 1, places + all_words(1));
            places = places + all_words(group_samples);
        }
        waiting_ = waiting;
    }

    /// The second words of the coarse draws in a vector of the queue.
    HWY_NOINLINE Words more_bits(RandomKey key, size_t vector) const {
        HWY_ALIGN uint32_t more[lanes];
        for (size_t lane = 0; lane < lanes; ++lane) {
            const uint64_t symbol = position_ + queues_[place].items[vector * lanes + lane];
            more[lane] = hn::GetLane(Threefry(key, symbol / 2).word(1, symbol % 2 * 2));
        }
        return hn::Load(words, more);
    }

    /// Sends the first `count` of the symbols that wait.
    HWY_NOINLINE HWY_FLATTEN void send(size_t count) {
        const size_t vectors = (count + lanes - 1) / lanes;
        const uint32_t* places = queues_[place].items;
        Label* received = received_;
        const cf32* points = constellation_.points().data();
        HWY_ALIGN float symbols[2 * tile_symbols];
#pragma GCC unroll 8
        for (size_t k = 0; k < vectors * lanes; ++k)
            std::memcpy(symbols + 2 * k, points + received[places[k]], sizeof(cf32));
        const GaussianTile fades(queues_[fade_size].vectors(), queues_[fade_angle].vectors(),
                                 vectors, 1,
                                 [&](size_t k) HWY_ATTR { return more_bits(fade_key_, k); });
        const GaussianTile noise(queues_[noise_size].vectors(), queues_[noise_angle].vectors(),
                                 vectors, n0_,
                                 [&](size_t k) HWY_ATTR { return more_bits(noise_key_, k); });
        Complex z[tile_vectors];
        for (size_t k = 0; k < vectors; ++k) {
            const Complex x = load(reinterpret_cast<const cf32*>(symbols) + k * lanes, lanes);
            const Complex h = fades[k], y = add_product(noise[k], h, x);
            z[k] = scaled(add_matched(complex_zeros(), h, y), all(1) / add_norm(zeros(), h));
        }
        HWY_ALIGN uint32_t labels[tile_symbols];
        with_axis_bits(constellation_, [&](auto bits) HWY_ATTR {
            const Slicer<bits()> slicer(constellation_);
            for (size_t k = 0; k < vectors; ++k)
                hn::Store(slicer({z[k], complex_zeros()}), words, labels + k * lanes);
        });
#pragma GCC unroll 8
        for (size_t k = 0; k < count; ++k) received[places[k]] = labels[k];
        for (Queue& queue : queues_)
            std::copy(queue.items + count, queue.items + waiting_, queue.items);
        waiting_ -= count;
    }

    const Constellation& constellation_;
    RandomKey fade_key_, noise_key_;
    double n0_;
    Screen screen_;
    uint64_t position_;
    Span<const Label> sent_;
    Label* received_;
    Queue queues_[columns];
    size_t waiting_ = 0;
};

}  // namespace

void send_screened(const FlatLink& link, uint64_t position, size_t count, const void* sent,
                   void* received) {
    with_label_type(link.constellation, [&](auto label) HWY_ATTR {
        using Label = decltype(label);
        Sender<Label>(link, position, {static_cast<const Label*>(sent), count},
                      static_cast<Label*>(received))
            .run();
    });
}

}  // namespace hqam::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hqam {
namespace {
HWY_EXPORT(send_screened);
}  // namespace

bool is_plain_rayleigh(const FlatLink& link) {
    const Constellation& constellation = link.constellation;
    const ChannelSettings& s = link.channel.settings();
    // Beyond these SNRs and energies, the separate kernels erase what float32 cannot hold.
    const bool in_range =
        std::abs(s.snr_db) <= 100 && std::abs(std::log10(constellation.energy())) <= 6;
    return in_range && !link.ssd && link.detector == Detector::ml && constellation.is_square() &&
           !constellation.is_rotated() && s.tx == 1 && s.rx == 1 && s.fading == "nakagami" &&
           s.m == 1 && s.doppler == 0 && s.block_length == 1;
}

template <class Label>
void send_plain_rayleigh(const FlatLink& link, uint64_t position, Span<const Label> sent,
                         Span<Label> received) {
    check_label_type<Label>(link.constellation);
    // A symbol's place must fit in a lane.
    constexpr size_t most = size_t{1} << 31;
    for (size_t first = 0; first < sent.size(); first += most) {
        HWY_DYNAMIC_DISPATCH(send_screened)
        (link, position + first, std::min(most, sent.size() - first), &sent[first],
         &received[first]);
    }
}

template void send_plain_rayleigh(const FlatLink&, uint64_t, Span<const uint8_t>, Span<uint8_t>);
template void send_plain_rayleigh(const FlatLink&, uint64_t, Span<const uint16_t>, Span<uint16_t>);

}  // namespace hqam
#endif
