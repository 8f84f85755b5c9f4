#include "hqam/relay/network.h"

#include <cstring>

#include "arrays.h"

namespace hqam::bindings {
namespace {

/// Applies `function` to rows of doubles that hold an `In`, and gives rows that hold its result.
template <class In, class Function>
Array<double> for_each_row(const Array<double>& rows, Function function) {
    using Out = decltype(function(In{}));
    constexpr size_t width = sizeof(In) / sizeof(double);
    require(rows.ndim() == 2 && length(rows) == width, "each row must have ", width, " numbers");
    const size_t count = rows.shape(0);
    auto results = empty<double>(count, sizeof(Out) / sizeof(double));
    unlocked(
        [&](const double* from, double* to) {
            for (size_t k = 0; k < count; ++k) {
                In in;
                std::memcpy(&in, from + k * width, sizeof in);
                const Out out = function(in);
                std::memcpy(to + k * sizeof out / sizeof(double), &out, sizeof out);
            }
        },
        rows.data(), results.mutable_data());
    return results;
}

}  // namespace

void bind_relay(py::module_& module) {
    using namespace relay;
    module.def("relay_rates", [](std::string_view name, bool optimal, const Array<double>& rows) {
        struct Row {
            Gains gains;
            Choice choice;
        };
        const Scheme scheme = parse_scheme(name);
        return for_each_row<Row>(rows, [&](const Row& row) {
            return error_rates(scheme, optimal, row.gains, row.choice);
        });
    });
    module.def("relay_decide",
               [](std::string_view name, bool optimal, bool free_spacing, bool free_power,
                  bool safe, double block_bits, const Array<double>& rows, double energy) {
                   const Policy policy{parse_scheme(name), optimal, free_spacing,
                                       free_power,         safe,    block_bits};
                   return for_each_row<Gains>(
                       rows, [&](const Gains& gains) { return decide(policy, gains, energy); });
               });
    module.def("joint_llrs",
               [](double rho, const Array<cf32>& z, const Array<cf32>& w, double relay_rho,
                  const Array<cf32>& relay_z, const Array<cf32>& relay_w, std::string_view method) {
                   auto llrs = empty<float>(z.size(), 4);
                   unlocked(joint_llrs, Slot{rho, reading(z), reading(w)},
                            Slot{relay_rho, reading(relay_z), reading(relay_w)},
                            parse_llr_method(method), writing(llrs));
                   return llrs;
               });
}

}  // namespace hqam::bindings
