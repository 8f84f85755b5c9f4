// libfec has this code too, but conda-forge lacks it, and GNU Radio's own copy exports the same
// names with other arguments. Starting from the remainder is also many times as fast.
#include "waveforms/dvbt/reed_solomon.h"

#include <algorithm>

#include "hqam/waveforms/dvbt/outer_code.h"

namespace hqam::waveforms::dvbt {
namespace {

constexpr int parity_size = codeword_size - packet_size;
constexpr size_t bytes_at_once = 4;
static_assert(packet_size % bytes_at_once == 0);
using Parity = std::array<uint8_t, parity_size>;
/// From the constant term up.
using Polynomial = std::array<uint8_t, parity_size + 1>;

/// GF(256) modulo x^8 + x^4 + x^3 + x^2 + 1, in which 2 generates every element but 0.
struct Field {
    constexpr Field() {
        for (unsigned exponent = 0, value = 1; exponent < 2 * 255; ++exponent) {
            powers[exponent] = value;
            logarithms[value] = exponent % 255;
            value = value << 1 ^ (value >> 7 ? 0x11D : 0);
        }
    }

    /// value x 2^exponent, for an exponent of 0 to 255.
    constexpr uint8_t scaled(uint8_t value, int exponent) const {
        return value ? powers[logarithms[value] + exponent] : 0;
    }
    constexpr uint8_t product(uint8_t a, uint8_t b) const {
        return b ? scaled(a, logarithms[b]) : 0;
    }
    constexpr uint8_t quotient(uint8_t a, uint8_t b) const {
        return scaled(a, 255 - logarithms[b]);
    }

    /// The value at 2^exponent of the terms up to `degree`.
    uint8_t evaluate(const Polynomial& terms, int degree, int exponent) const {
        uint8_t sum = 0;
        for (int k = 0, power = 0; k <= degree; ++k) {
            sum ^= scaled(terms[k], power);
            power += exponent - (power + exponent >= 255 ? 255 : 0);
        }
        return sum;
    }

    uint8_t powers[2 * 255] = {}, logarithms[256] = {};
};
constexpr Field field;

/// Each byte times the generator without its top term, as two words with the highest power first.
struct GeneratorMultiples {
    constexpr GeneratorMultiples() {
        uint8_t generator[parity_size + 1] = {1};  // The product of x + 2^root.
        for (int root = 0; root < parity_size; ++root) {
            for (int k = root + 1; k > 0; --k) generator[k] ^= field.scaled(generator[k - 1], root);
        }
        for (int value = 0; value < 256; ++value) {
            for (int k = 0; k < parity_size; ++k) {
                words[0][value][k / 8] =
                    words[0][value][k / 8] << 8 | field.product(value, generator[k + 1]);
            }
        }
        for (size_t step = 1; step < bytes_at_once; ++step) {
            for (int value = 0; value < 256; ++value) {
                const uint64_t* before = words[step - 1][value];
                const uint64_t* multiple = words[0][before[0] >> 56];
                words[step][value][0] = (before[0] << 8 | before[1] >> 56) ^ multiple[0];
                words[step][value][1] = before[1] << 8 ^ multiple[1];
            }
        }
    }

    /// By the number of zero bytes that follow.
    uint64_t words[bytes_at_once][256][2] = {};
};
constexpr GeneratorMultiples multiples;

Parity parity_of(const uint8_t* message) {
    uint64_t high = 0, low = 0;
    for (size_t first = 0; first < packet_size; first += bytes_at_once) {
        const uint64_t leaving = high;
        high = high << 8 * bytes_at_once | low >> (64 - 8 * bytes_at_once);
        low <<= 8 * bytes_at_once;
        for (size_t k = 0; k < bytes_at_once; ++k) {
            const uint8_t byte = leaving >> (56 - 8 * k) ^ message[first + k];
            const uint64_t* multiple = multiples.words[bytes_at_once - 1 - k][byte];
            high ^= multiple[0], low ^= multiple[1];
        }
    }
    Parity parity;
    for (size_t k = 0; k < 8; ++k) {
        parity[k] = high >> (56 - 8 * k);
        parity[8 + k] = low >> (56 - 8 * k);
    }
    return parity;
}

/// Berlekamp and Massey's shortest polynomial with a root for each error. Returns their number.
int find_locator(const Polynomial& syndromes, Polynomial& locator) {
    Polynomial earlier = locator = {1};
    uint8_t earlier_miss = 1;
    int errors = 0;
    for (int n = 0, shift = 1; n < parity_size; ++n, ++shift) {
        uint8_t miss = 0;
        for (int k = 0; k <= errors; ++k) miss ^= field.product(locator[k], syndromes[n - k]);
        if (miss == 0) continue;
        const Polynomial before = locator;
        const uint8_t factor = field.quotient(miss, earlier_miss);
        for (int k = shift; k <= parity_size; ++k)
            locator[k] ^= field.product(factor, earlier[k - shift]);
        if (2 * errors > n) continue;
        errors = n + 1 - errors;
        earlier = before, earlier_miss = miss, shift = 0;
    }
    return errors;
}

}  // namespace

void append_parity(uint8_t* codeword) {
    const Parity parity = parity_of(codeword);
    std::copy(parity.begin(), parity.end(), codeword + packet_size);
}

int correct_codeword(uint8_t* codeword) {
    const Parity parity = parity_of(codeword);
    if (std::equal(parity.begin(), parity.end(), codeword + packet_size)) return 0;
    // At the generator's roots, the remainder has the values of the whole word.
    Polynomial remainder{}, syndromes{}, locator;
    for (int k = 0; k < parity_size; ++k)
        remainder[parity_size - 1 - k] = parity[k] ^ codeword[packet_size + k];
    for (int root = 0; root < parity_size; ++root)
        syndromes[root] = field.evaluate(remainder, parity_size - 1, root);
    const int errors = find_locator(syndromes, locator);
    if (errors > most_corrections) return -1;

    // An error in the term x^power is a root at 2^-power.
    int powers[most_corrections], found = 0;
    for (int power = 0; power < int{codeword_size} && found < errors; ++power) {
        if (field.evaluate(locator, errors, 255 - power) == 0) powers[found++] = power;
    }
    if (found < errors) return -1;

    // Forney's formula. The odd terms of the locator are x times its derivative.
    Polynomial evaluator{}, odd_terms{};
    for (int n = 0; n < errors; ++n) {
        for (int k = 0; k <= n; ++k) evaluator[n] ^= field.product(locator[k], syndromes[n - k]);
    }
    for (int k = 1; k <= errors; k += 2) odd_terms[k] = locator[k];
    for (const int power : Span<const int>(powers, found)) {
        codeword[codeword_size - 1 - power] ^=
            field.quotient(field.evaluate(evaluator, errors, 255 - power),
                           field.evaluate(odd_terms, errors, 255 - power));
    }
    return errors;
}

}  // namespace hqam::waveforms::dvbt
