// Streams that keep real time. They have no thread: each call first catches up with the clock.
#pragma once

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <chrono>
#include <deque>
#include <mutex>
#include <random>
#include <thread>

#include "air.h"
#include "models.h"

inline double seconds_now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

inline void pause_for(double seconds) {
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

/// Tries `step` until it gives something other than a timeout, or the time is up.
template <class Step>
int within(long timeout_us, Step step) {
    for (const double end = seconds_now() + 1e-6 * timeout_us;; pause_for(0.002))
        if (const int result = step(); result != SOAPY_SDR_TIMEOUT || seconds_now() >= end)
            return result;
}

struct StreamSettings {
    Model model;
    std::string air;
    size_t channels;
    /// The true rate and frequency, and the time at which the device's clock read 0.
    double rate, frequency, epoch;
    /// When the stream underflows or overflows by itself, in seconds from its start.
    double slip_at;
    /// How many timed bursts find that their time has passed.
    int late_bursts;
    /// The gain of the path, the RMS of the noise, and the receiver's DC offset.
    float path, noise, spike;
};

/// Without a start time, the second channel of a device is this many samples behind the first.
constexpr size_t skew = 37;

class Transmitter {
public:
    explicit Transmitter(const StreamSettings& settings)
        : settings_(settings),
          air_(settings.air, {settings.rate, settings.frequency, double(settings.channels), 0}),
          queues_(settings.channels) {}

    /// What is still queued is lost.
    void stop() {
        std::lock_guard lock(mutex_);
        catch_up();
        for (auto& queue : queues_) queue.clear();
        in_burst_ = false;
    }

    int write(const void* const* buffers, size_t count, int flags, long long time_ns) {
        std::lock_guard lock(mutex_);
        catch_up();
        const Model& model = settings_.model;
        if (!in_burst_ && count) begin_burst(model.timed && flags & SOAPY_SDR_HAS_TIME, time_ns);
        const size_t room = model.queue - std::min(model.queue, queues_[0].size());
        const size_t taken = std::min({count, room, model.buffer});
        if (count && !taken) return SOAPY_SDR_TIMEOUT;
        const float scale = float(1 << (model.bits - 1)) - 1;
        for (size_t channel = 0; channel < queues_.size() && !is_dropping_; ++channel)
            for (size_t k = 0; k < 2 * taken; ++k) {
                // A value beyond full scale wraps around, as in the drivers' conversions.
                const int level = int(static_cast<const float*>(buffers[channel])[k] * scale);
                part_[k % 2] = int16_t(level * (1 << (16 - model.bits)));
                if (k % 2) queues_[channel].push_back(part_);
            }
        if (flags & SOAPY_SDR_END_BURST && taken == count && !model.whole_buffers)
            in_burst_ = is_dropping_ = false;
        return int(taken);
    }

    int next_event() {
        std::lock_guard lock(mutex_);
        catch_up();
        if (events_.empty()) return SOAPY_SDR_TIMEOUT;
        const int event = events_.front();
        events_.pop_front();
        return event;
    }

private:
    void begin_burst(bool is_timed, long long time_ns) {
        in_burst_ = true;
        is_starved_ = false;
        if (start_ == 0) start_ = seconds_now();
        if (is_timed) {
            const double due = settings_.epoch + 1e-9 * time_ns;
            is_dropping_ = due < seconds_now() || settings_.late_bursts-- > 0;
            if (is_dropping_) events_.push_back(SOAPY_SDR_TIME_ERROR);
            if (queues_[0].empty()) silent_until_ = int64_t((due - start_) * settings_.rate);
        }
        if (queues_.size() > 1 && queues_[0].empty()) queues_[1].assign(is_timed ? 0 : skew, {});
    }

    void underflow() {
        events_.push_back(SOAPY_SDR_UNDERFLOW);
        if (queues_.size() > 1) queues_[1].insert(queues_[1].begin(), skew, {});
    }

    void catch_up() {
        if (start_ == 0) return;
        const Model& model = settings_.model;
        const double elapsed = seconds_now() - start_;
        const int64_t step = model.whole_buffers ? model.buffer : 256;
        std::vector<int16_t> parts;
        for (; played_ + step <= elapsed * settings_.rate; played_ += step) {
            if (played_ >= settings_.slip_at * settings_.rate) {
                settings_.slip_at = INFINITY;
                silent_until_ = played_ + 5000;
                underflow();
            }
            const bool is_short = in_burst_ && int64_t(queues_[0].size()) < step;
            const bool is_waiting = played_ < silent_until_ || is_dropping_;
            if (!is_waiting && is_short && !is_starved_) underflow();
            is_starved_ = !is_waiting && is_short;
            parts.assign(2 * step * queues_.size(), 0);
            for (size_t channel = 0; channel < queues_.size() && !is_short && !is_waiting;
                 ++channel)
                for (int64_t k = 0; k < step && !queues_[channel].empty(); ++k) {
                    const auto part = queues_[channel].front();
                    std::copy(part.begin(), part.end(), &parts[2 * (k * queues_.size() + channel)]);
                    queues_[channel].pop_front();
                }
            air_.append(parts);
        }
    }

    StreamSettings settings_;
    AirWriter air_;
    std::vector<std::deque<std::array<int16_t, 2>>> queues_;
    std::array<int16_t, 2> part_{};
    std::deque<int> events_;
    std::mutex mutex_;
    double start_ = 0;
    int64_t played_ = 0, silent_until_ = 0;
    bool in_burst_ = false, is_dropping_ = false, is_starved_ = false;
};

/// Hears the air from its first sample on, or noise until there is any.
class Receiver {
public:
    explicit Receiver(const StreamSettings& settings)
        : settings_(settings), air_(settings.air), noise_(65537) {
        std::normal_distribution<float> normal(0, settings.noise / std::sqrt(2.0f));
        for (Sample& value : noise_) value = {normal(random_), normal(random_)};
    }

    void start(bool is_timed, long long time_ns) {
        is_timed_ = is_timed;
        start_ = is_timed ? settings_.epoch + 1e-9 * time_ns : seconds_now();
    }
    void stop() { start_ = INFINITY; }

    int read(void* const* buffers, size_t count, int& flags, long long& time_ns) {
        const Model& model = settings_.model;
        if (seconds_now() < start_) return SOAPY_SDR_TIMEOUT;
        int64_t sampled = int64_t((seconds_now() - start_) * settings_.rate);
        if (model.whole_buffers) sampled -= sampled % model.buffer;
        if (sampled - position_ > int64_t(model.queue)) return overflow(sampled);
        if (position_ >= settings_.slip_at * settings_.rate) {
            settings_.slip_at = INFINITY;
            return overflow(position_ + 30000);
        }
        count = std::min({count, model.buffer, size_t(std::max<int64_t>(sampled - position_, 0))});
        count = std::min<double>(count, std::ceil(settings_.slip_at * settings_.rate - position_));
        if (!count || !fill(buffers, count)) return SOAPY_SDR_TIMEOUT;
        flags = model.timed ? SOAPY_SDR_HAS_TIME : 0;
        time_ns = model.timed ? 1e9 * (start_ - settings_.epoch + position_ / settings_.rate) : 0;
        position_ += count;
        return int(count);
    }

private:
    int overflow(int64_t resume_at) {
        position_ = resume_at;
        return SOAPY_SDR_OVERFLOW;
    }

    bool fill(void* const* buffers, size_t count) {
        const bool is_on = air_.is_on();
        if (!is_on) air_start_ = position_ + count;
        const double ratio = air_.header.rate / settings_.rate;
        const int64_t first = position_ - air_start_;
        if (is_on && !air_.has_reached((first + int64_t(count)) * ratio)) return false;
        if (is_on) air_.load((first - int64_t(skew)) * ratio, (first + int64_t(count)) * ratio);
        const double cycles = (air_.header.frequency - settings_.frequency) / settings_.rate;
        const int antennas = is_on && std::abs(cycles) < 0.5 + ratio / 2 ? air_.header.antennas : 0;
        const Sample paths[2][2] = {{{1, 0}, {0, 0.7f}}, {{-0.6f, 0.3f}, {0.8f, 0}}};
        const auto turn = std::polar(1.0, 2 * M_PI * cycles);
        for (size_t channel = 0; channel < settings_.channels; ++channel) {
            const int64_t from = first - int64_t(channel && !is_timed_ ? skew : 0);
            auto carrier = std::polar(double(settings_.path), 2 * M_PI * cycles * from);
            for (size_t k = 0; k < count; ++k, carrier *= turn) {
                Sample sum = 0;
                for (int antenna = 0; antenna < antennas; ++antenna)
                    sum += paths[channel][antenna] * air_.at((from + int64_t(k)) * ratio, antenna);
                sum = sum * Sample(carrier) + noise_[random_() % noise_.size()] + settings_.spike;
                static_cast<Sample*>(buffers[channel])[k] = {convert(sum.real()),
                                                             convert(sum.imag())};
            }
        }
        return true;
    }

    float convert(float value) const {
        const float scale = float(1 << (settings_.model.bits - 1));
        return std::clamp(std::rint(value * scale), -scale, scale - 1) / scale;
    }

    StreamSettings settings_;
    AirReader air_;
    std::minstd_rand random_;
    std::vector<Sample> noise_;
    double start_ = INFINITY;
    bool is_timed_ = false;
    int64_t position_ = 0, air_start_ = 0;
};
