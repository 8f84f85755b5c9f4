// A C++ user of the installed kernels: every point must be detected as its own label.
#include <hqam/detection/detectors.h>

#include <numeric>

int main() {
    const auto constellation = hqam::Constellation::qam(16, 2, 21.8);
    const std::vector<hqam::cf32> weight{{100, 100}};
    std::vector<uint8_t> labels(16), expected(16);
    std::iota(expected.begin(), expected.end(), 0);
    hqam::detect<uint8_t>(constellation, hqam::Detector::ml, constellation.points(), weight,
                          labels);
    return labels != expected;
}
