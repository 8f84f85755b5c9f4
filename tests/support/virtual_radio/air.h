// The air is a file: a header, and then 16-bit I and Q of each antenna in turn.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

using Sample = std::complex<float>;

struct AirHeader {
    /// The true rate and centre, with the error of the transmitter's crystal.
    double rate = 0, frequency = 0;
    double antennas = 0, has_ended = 0;
};

class AirWriter {
public:
    AirWriter(const std::string& path, const AirHeader& header)
        : file_(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0644)), header_(header) {
        put(&header_, sizeof header_);
    }
    ~AirWriter() {
        header_.has_ended = 1;
        lseek(file_, 0, SEEK_SET);
        put(&header_, sizeof header_);
        close(file_);
    }
    void append(const std::vector<int16_t>& parts) { put(parts.data(), 2 * parts.size()); }

private:
    void put(const void* bytes, size_t count) {
        if (write(file_, bytes, count) != ssize_t(count)) throw std::runtime_error("no air file");
    }

    int file_;
    AirHeader header_;
};

/// Gives the air at any time, by windowed-sinc interpolation. It follows a file that still grows.
class AirReader {
public:
    static constexpr int taps = 24, phases = 1024;
    AirHeader header;

    explicit AirReader(std::string path) : path_(std::move(path)), table_(phases + 1) {
        for (int phase = 0; phase <= phases; ++phase)
            for (int tap = 0; tap < taps; ++tap) {
                const double x = M_PI * (tap - (taps / 2 - 1) - double(phase) / phases);
                const double window = 0.54 + 0.46 * std::cos(2 * x / taps);
                table_[phase][tap] = float(x == 0 ? 1 : window * std::sin(x) / x);
            }
    }
    ~AirReader() { close(file_); }

    /// Whether a transmitter has started.
    bool is_on() {
        if (file_ < 0) file_ = open(path_.c_str(), O_RDONLY);
        return pread(file_, &header, sizeof header, 0) == sizeof header;
    }

    /// Whether the transmitter has got as far as this sample, or never will.
    bool has_reached(double position) {
        struct stat status{};
        fstat(file_, &status);
        const double length = (double(status.st_size) - sizeof header) / (4 * header.antennas);
        return header.has_ended || position + taps < length;
    }

    void load(double from, double to) {
        const auto antennas = int64_t(header.antennas);
        first_ = int64_t(std::floor(from)) - taps;
        parts_.assign(2 * antennas * (int64_t(to) + taps - first_), 0);
        const int64_t before = 2 * antennas * std::max<int64_t>(-first_, 0);
        const int64_t offset = sizeof header + 4 * antennas * std::max<int64_t>(first_, 0);
        if (before < int64_t(parts_.size()) &&
            pread(file_, &parts_[before], 2 * (parts_.size() - before), offset) < 0)
            throw std::runtime_error("the air cannot be read");
        length_ = parts_.size() / (2 * antennas);
        rows_.resize(parts_.size());
        for (int64_t row = 0; row < 2 * antennas; ++row)
            for (int64_t k = 0; k < length_; ++k)
                rows_[row * length_ + k] = parts_[2 * antennas * k + row] / 32768.0f;
    }

    /// `position` must lie in what was loaded.
    Sample at(double position, int antenna) const {
        const double whole = std::floor(position);
        const auto& weights = table_[int((position - whole) * phases + 0.5)];
        const float* part =
            &rows_[2 * antenna * length_ + int64_t(whole) - (taps / 2 - 1) - first_];
        float real = 0, imag = 0;
#pragma omp simd reduction(+ : real, imag)
        for (int tap = 0; tap < taps; ++tap) {
            real += weights[tap] * part[tap];
            imag += weights[tap] * part[length_ + tap];
        }
        return {real, imag};
    }

private:
    std::string path_;
    int file_ = -1;
    std::vector<std::array<float, taps>> table_;
    std::vector<int16_t> parts_;
    /// What was loaded, with a row for each antenna's I and one for its Q.
    std::vector<float> rows_;
    int64_t first_ = 0, length_ = 0;
};
