// The entries for double-doubles with fused products, and for packs of them. On x86-64 this module
// is built for AVX2 and FMA, so Python loads it only once the other one has found them.
#include "entries.hpp"

namespace {

// The rows that are left over, or in a pack with a rare one, get a second chance on their own. Only
// those that were solved in packs are counted.
template <template <class> class Problem> PyObject *rows(Arguments given) {
    Owned count(checked(solve_rows<Problem, Two<Pack>>(given)), Py_DecRef);
    Py_DecRef(checked(solve_rows<Problem, Double_double>(given)));
    return count.release();
}

// (constants of the projection) -> the tables of its two integrals, with all the sound bits
PyObject *run_tabulate(Arguments given) {
    using T = Two<Pack>;
    const int bits = Conversion<T>(given[0]).bits;
    return tuple_of(2, [&](std::size_t axis) {
        return to_object(within_range([&] {
            Integral<T> integral = as_map<T>(given[0]).integrals[axis];
            integral.bits = 2 * T::bits(); // as the smallest values are divided by their sines
            std::vector<Interval> intervals;
            cover(intervals, [&](const T &t) { return integral.over_sine(t); }, bits);
            return intervals;
        }));
    });
}

PyMethodDef methods[] = {
    method<solve_one<Direct, Double_double>, 6>("direct"),
    method<rows<Direct>, 4>("direct_rows"),
    method<solve_one<Inverse, Double_double>, 6>("inverse"),
    method<rows<Inverse>, 4>("inverse_rows"),
    method<rows<To_cartesian>, 4>("to_cartesian_rows"),
    method<solve_one<From_cartesian, Double_double>, 5>("from_cartesian"),
    method<rows<From_cartesian>, 4>("from_cartesian_rows"),
    method<solve_one<Project, Double_double>, 4>("project"),
    method<rows<Project>, 4>("project_rows"),
    method<solve_one<Unproject, Double_double>, 4>("unproject"),
    method<rows<Unproject>, 4>("unproject_rows"),
    method<run_tabulate, 1>("tabulate_projection"),
    {},
};

PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_packed", nullptr, -1, methods, {}, {}, {}, {}};

} // namespace

PyMODINIT_FUNC PyInit__packed() { return new_module(definition, true); }
