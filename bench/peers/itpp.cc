// IT++ behind a C interface, so that it can be timed on NumPy's arrays.
#include <itpp/itcomm.h>

#include <algorithm>
#include <complex>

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

/// The bit errors of 16-QAM in Rayleigh fading.
long itpp_simulate(double n0, int symbols) {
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
    return counter.get_errors();
}

/// A max-log decoder at rate 1/3 with the generator 015. It scales by 3/4, as ours does.
itpp::Turbo_Codec* itpp_make_turbo(int feedback, const int* permutation, int bits, int iterations) {
    auto* codec = new itpp::Turbo_Codec;
    itpp::ivec polynomials(2);
    polynomials[0] = feedback, polynomials[1] = 015;
    codec->set_parameters(polynomials, polynomials, 4, itpp::ivec(permutation, bits), iterations,
                          "LOGMAX", 0.75);
    codec->set_scaling_factor(1.0);
    return codec;
}

/// The LLRs are in IT++'s order.
void itpp_turbo(itpp::Turbo_Codec* codec, const float* llrs, int count, uint8_t* data) {
    itpp::vec received(count);
    for (int k = 0; k < count; ++k) received[k] = -llrs[k];
    itpp::bvec decoded;
    codec->decode(received, decoded);
    for (int k = 0; k < decoded.size(); ++k) data[k] = decoded[k].value();
}
}
