// What GNU Radio's blocks do for each item, called directly, so that no scheduler is timed with it.
#include <gnuradio/digital/constellation.h>
#include <gnuradio/random.h>

#include <algorithm>

using gr::digital::constellation;
using gr::digital::constellation_sptr;

extern "C" {

constellation_sptr* gnuradio_make_constellation(const gr_complex* points, int order) {
    return new constellation_sptr(gr::digital::constellation_calcdist::make(
        {points, points + order}, {}, 4, 1, constellation::NO_NORMALIZATION));
}

/// Uniform 16-QAM with a slicer of its own. It gives the points, in its order.
constellation_sptr* gnuradio_make_16qam(gr_complex* points) {
    auto* made = new constellation_sptr(gr::digital::constellation_16qam::make());
    std::copy_n((*made)->points().begin(), 16, points);
    return made;
}

void gnuradio_decide(constellation_sptr* points, const gr_complex* z, int count, uint8_t* labels) {
    for (int k = 0; k < count; ++k) labels[k] = (*points)->decision_maker(z + k);
}

void gnuradio_make_table(constellation_sptr* points) { (*points)->gen_soft_dec_lut(6); }

void gnuradio_look_up(constellation_sptr* points, const gr_complex* z, int count, float* soft) {
    for (int k = 0; k < count; ++k) {
        const std::vector<float> bits = (*points)->soft_decision_maker(z[k]);
        soft = std::copy(bits.begin(), bits.end(), soft);
    }
}

void gnuradio_noise(int count, gr_complex* samples) {
    static gr::random generator(1);
    for (int k = 0; k < count; ++k) samples[k] = generator.rayleigh_complex();
}
}
