#include "hqam/mapping/layers.h"

#include "arrays.h"

namespace hqam::bindings {
namespace {

template <class T>
Array<T> copied(const std::vector<T>& values) {
    return Array<T>(values.size(), values.data());
}

void bind_constellation(py::module_& module) {
    py::class_<Constellation>(module, "Constellation")
        .def(py::init<const Constellation&>())
        .def_property_readonly("order", &Constellation::order)
        .def_property_readonly("bits", &Constellation::bits)
        .def_property_readonly("base_bits", &Constellation::base_bits)
        .def_property_readonly("refinement_bits", &Constellation::refinement_bits)
        .def_property_readonly("angle", &Constellation::angle)
        .def_property_readonly("energy", &Constellation::energy)
        .def_property_readonly("is_square", &Constellation::is_square)
        .def_property_readonly("is_rotated", &Constellation::is_rotated)
        .def_property_readonly("points", [](const Constellation& c) { return copied(c.points()); })
        .def_property_readonly("exact_points",
                               [](const Constellation& c) { return copied(c.exact_points()); })
        .def_property_readonly("levels", [](const Constellation& c) {
            return std::pair(copied(c.axis_i().levels), copied(c.axis_q().levels));
        });
    module.def("qam", &Constellation::qam);
    module.def("from_gaps", &Constellation::from_gaps);
    module.def("from_points", &Constellation::from_points);
}

template <class Label>
void bind_label_functions(py::module_& module) {
    module.def("modulate", [](const Constellation& c, const Array<Label>& labels) {
        auto symbols = empty<cf32>(labels.size());
        unlocked(modulate<Label>, c, reading(labels), writing(symbols));
        return symbols;
    });
    module.def("split_layers", [](const Constellation& c, const Array<Label>& labels, bool packed) {
        auto base = empty<uint8_t>(layer_bytes(labels.size(), c.base_bits(), packed));
        auto refinement = empty<uint8_t>(layer_bytes(labels.size(), c.refinement_bits(), packed));
        unlocked(split_layers<Label>, c, reading(labels), packed, writing(base),
                 writing(refinement));
        return std::pair(base, refinement);
    });
}

}  // namespace

void bind_mapping(py::module_& module) {
    bind_constellation(module);
    bind_label_functions<uint8_t>(module);
    bind_label_functions<uint16_t>(module);
    module.def("merge_layers", [](const Constellation& c, const Array<uint8_t>& base,
                                  const Array<uint8_t>& refinement, bool packed, size_t symbols) {
        return with_label_type(c, [&](auto label) -> py::array {
            auto labels = empty<decltype(label)>(symbols);
            unlocked(merge_layers<decltype(label)>, c, reading(base), reading(refinement), packed,
                     writing(labels));
            return labels;
        });
    });
    module.def("split_llrs", [](const Constellation& c, const Array<float>& llrs) {
        auto base = empty<float>(llrs.size() / c.bits() * c.base_bits());
        auto refinement = empty<float>(llrs.size() / c.bits() * c.refinement_bits());
        unlocked(split_llrs, c, reading(llrs), writing(base), writing(refinement));
        return std::pair(base, refinement);
    });
    module.def("split_llrs_into", [](const Constellation& c, const Array<float>& llrs,
                                     Array<float>& base, Array<float>& refinement) {
        unlocked(split_llrs, c, reading(llrs), writing(base), writing(refinement));
    });
}

}  // namespace hqam::bindings
