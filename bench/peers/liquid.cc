// liquid-dsp's slicer and noise, on whole arrays.
#include <complex>
#include <cstdint>
// liquid-dsp uses std::complex only if it has been declared.
#include <liquid/liquid.h>

using cf32 = std::complex<float>;

extern "C" {

/// Slices uniform 16-QAM, and gives the nearest points if `points` is not null.
void liquid_slice(const cf32* z, int count, uint8_t* labels, cf32* points) {
    modemcf modem = modemcf_create(LIQUID_MODEM_QAM16);
    for (int k = 0; k < count; ++k) {
        unsigned label;
        modemcf_demodulate(modem, z[k], &label);
        labels[k] = label;
        if (points) modemcf_modulate(modem, label, points + k);
    }
    modemcf_destroy(modem);
}

void liquid_noise(int count, cf32* samples) {
    for (int k = 0; k < count; ++k) crandnf(samples + k);
}
}
