// IT++ and liquid-dsp behind a C interface, so that they can be timed on NumPy's arrays.
#include <itpp/itcomm.h>

#include <algorithm>
#include <complex>
// liquid-dsp uses std::complex only if it has been declared.
#include <liquid/liquid.h>

using cf32 = std::complex<float>;

namespace {

itpp::cvec to_vector(const cf32* values, int count) {
    itpp::cvec vector(count);
    std::copy_n(values, count, vector._data());
    return vector;
}

itpp::ivec counting(int count) { return itpp::to_ivec(itpp::linspace(0, count - 1, count) + 0.25); }

}  // namespace

extern "C" {

/// For y = h x + n with N0 = 1. IT++'s LLRs are ln P(0)/P(1).
void itpp_llrs(const cf32* points, int order, const cf32* y, const cf32* h, int count, int exact,
               float* llrs) {
    const itpp::Modulator_2D modulator(to_vector(points, order), counting(order));
    const itpp::vec soft = modulator.demodulate_soft_bits(to_vector(y, count), to_vector(h, count),
                                                          1.0, exact ? itpp::LOGMAP : itpp::APPROX);
    for (int k = 0; k < soft.size(); ++k) llrs[k] = -soft[k];
}

/// The BER of 16-QAM in Rayleigh fading.
double itpp_simulate(double n0, int symbols) {
    constexpr int chunk = 4096;
    itpp::RNG_reset(1);
    const itpp::QAM qam(16);
    itpp::AWGN_Channel channel(n0);
    itpp::BERC counter;
    for (int done = 0; done < symbols; done += chunk) {
        const itpp::bvec bits = itpp::randb(4 * chunk);
        const itpp::cvec h = itpp::randn_c(chunk);
        const itpp::cvec y = channel(itpp::elem_mult(h, qam.modulate_bits(bits)));
        counter.count(bits, qam.demodulate_bits(itpp::elem_div(y, h)));
    }
    return counter.get_errorrate();
}

/// Rate 1/3, four max-log iterations. The LLRs are in IT++'s order.
void itpp_turbo(const int* permutation, int bits, const float* llrs, int count, uint8_t* data) {
    itpp::Turbo_Codec codec;
    const itpp::ivec polynomials = "15 13";  // 17 and 15 in octal.
    codec.set_parameters(polynomials, polynomials, 4, itpp::ivec(permutation, bits), 4, "LOGMAX");
    codec.set_scaling_factor(1.0);
    itpp::vec received(count);
    for (int k = 0; k < count; ++k) received[k] = -llrs[k];
    itpp::bvec decoded;
    codec.decode(received, decoded);
    for (int k = 0; k < decoded.size(); ++k) data[k] = decoded[k].value();
}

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
