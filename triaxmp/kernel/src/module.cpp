// The entries for every number type but packs. This module runs on any processor.
#include "entries.hpp"
#include "runge_kutta.hpp"
#include "taylor.hpp"

namespace {

// Calls `work` with a zero of the first of these types that has the bits.
template <class T, class... Wider, class Work> PyObject *with_bits(PyObject *given, Work work) {
    const long bits = as_long(given);
    if constexpr (std::is_same_v<T, Mpfr>) {
        const Mpfr::Precision precision(static_cast<int>(std::min(bits, 1L << 30)));
        return work(Mpfr());
    } else if constexpr (sizeof...(Wider) == 0) {
        return bits <= T::bits() ? work(T()) : throw Rare{};
    } else {
        return bits <= T::bits() ? work(T()) : with_bits<Wider...>(given, work);
    }
}

template <template <class> class Problem, class... Types> PyObject *one(Arguments given) {
    return with_bits<Types...>(
        given[0], [&](auto zero) { return solve_one<Problem, decltype(zero)>(given); });
}

template <template <class> class Problem, class... Types> PyObject *rows(Arguments given) {
    return with_bits<Types...>(
        given[0], [&](auto zero) { return solve_rows<Problem, decltype(zero)>(given); });
}

// (bits, count, state and step and ratios) -> state
PyObject *run_integrate(Arguments given) {
    const Mpfr::Precision precision(static_cast<int>(as_long(given[0])));
    const long count = as_long(given[1]);
    Run<Mpfr> run = as_array<Mpfr, 9>(given[2]);
    {
        Unlocked unlocked;
        runge_kutta(run, count, unlocked);
    }
    return tuple_of(6, [&](std::size_t i) { return to_object(run[i]); });
}

// (bits, bits of the plan, weights, start, tangent, target, cut weight, length, time or None)
// -> the values of Shot, or False if there is none. With floats, it works in doubles.
PyObject *run_shoot(Arguments given) {
    const int bits = static_cast<int>(as_long(given[0])),
              plan_bits = static_cast<int>(as_long(given[1]));
    const auto work = [&](auto zero) {
        using T = decltype(zero);
        const auto vector = [&](int index) { return as_array<T, 3>(given[index]); };
        const Aim<T> aim = {vector(2), vector(3), vector(5), as_number<T>(given[6])};
        const Vector<T> tangent = vector(4);
        const T length = as_number<T>(given[7]);
        std::optional<double> time;
        if (given[8] != Py_None) {
            time = as_number<double>(given[8]);
        }
        std::optional<Shot<T>> shot;
        {
            Unlocked unlocked;
            shot = shoot(aim, tangent, length, time, bits, plan_bits, unlocked);
        }
        if (!shot) {
            return Py_NewRef(Py_False);
        }
        const Vector<T> &t = shot->tangent, &r = shot->right;
        return to_tuple(std::array<T, 12>{shot->length, shot->time, shot->miss,
                                          shot->reduced_length, shot->turning, shot->margin, t[0],
                                          t[1], t[2], r[0], r[1], r[2]});
    };
    return PyFloat_Check(given[6]) ? work(0.0)
                                   : with_bits<Limbs<2>, Limbs<3>, Limbs<4>, Mpfr>(given[0], work);
}

// (bits, position, tangent, weights, order) -> the series of x, y and z
PyObject *run_expand(Arguments given) {
    return with_bits<Limbs<2>, Limbs<3>, Limbs<4>>(given[0], [&](auto zero) {
        using T = decltype(zero);
        const auto vector = [&](int index) { return as_array<T, 3>(given[index]); };
        const long order = as_long(given[4]);
        require(2 <= order && order <= 1000);
        const auto series = expand(vector(1), vector(2), vector(3), static_cast<int>(order));
        return tuple_of(3, [&](std::size_t i) { return to_tuple(series[i]); });
    });
}

template <class T> Series<T> as_series(PyObject *given) {
    const auto terms = [&](int axis) { return as_vector(item(given, axis), as_number<T>); };
    const Series<T> series = {terms(0), terms(1), terms(2)};
    require(series[0].size() == series[1].size() && series[0].size() == series[2].size());
    return series;
}

// (bits, series, lengths) -> the position and the tangent after each length
PyObject *run_evaluate(Arguments given) {
    return with_bits<Limbs<2>, Limbs<3>, Limbs<4>>(given[0], [&](auto zero) {
        using T = decltype(zero);
        const Series<T> series = as_series<T>(given[1]);
        const auto lengths = as_vector(given[2], as_number<T>);
        return tuple_of(lengths.size(), [&](std::size_t index) {
            const auto state = evaluate(series, lengths[index])[0];
            return tuple_of(2, [&](std::size_t i) { return to_tuple(state[i]); });
        });
    });
}

constexpr long MOST_POINTS = 255; // on each side: MOST_REACH of geodesic/direct/taylor.py

// (bits, constants, series, spacing, first, last) -> the fields of `read_out`, or None, at each
// multiple of the spacing. The constants end with the goal, the sound bits, and whether y = 0.
PyObject *run_points(Arguments given) {
    return with_bits<Limbs<2>, Limbs<3>, Limbs<4>>(given[0], [&](auto zero) {
        using T = decltype(zero);
        const Setting<T> setting(given[1]);
        const auto at = [&](int index) { return setting.number(given[1], index); };
        const Series<T> series = as_series<T>(given[2]);
        const T spacing = as_number<T>(given[3]);
        const long first = as_long(given[4]), last = as_long(given[5]);
        require(-MOST_POINTS <= first && first <= last && last <= MOST_POINTS);
        std::vector<std::optional<std::array<Motion<T>, 2>>> known(MOST_POINTS + 1);
        return tuple_of(last - first + 1, [&](long index) {
            const long multiple = first + index;
            auto &both = known[std::abs(multiple)];
            if (!both) {
                both = evaluate(series, spacing * std::abs(multiple));
            }
            const auto &[position, tangent] = (*both)[multiple < 0];
            return to_object(
                read_out(setting.shape, setting.system, position, tangent, at(0), at(1), at(2)));
        });
    });
}

PyMethodDef methods[] = {
    method<run_integrate, 3>("integrate"),
    method<run_shoot, 9>("shoot"),
    method<run_expand, 5>("expand"),
    method<run_evaluate, 3>("evaluate"),
    method<run_points, 6>("points"),
    method<one<Direct, Double_double, Limbs<2>, Limbs<3>, Limbs<4>, Mpfr>, 6>("direct"),
    method<rows<Direct, Double_double, Limbs<2>, Limbs<3>, Limbs<4>>, 4>("direct_rows"),
    method<one<Direct, Leaping>, 6>("leap"),
    method<rows<Direct, Leaping>, 4>("leap_rows"),
    method<one<Inverse, Limbs<2>, Limbs<3>, Limbs<4>>, 6>("inverse"),
    method<rows<Inverse, Limbs<2>, Limbs<3>, Limbs<4>>, 4>("inverse_rows"),
    method<rows<To_cartesian, Limbs<3>>, 4>("to_cartesian_rows"),
    method<one<From_cartesian, Limbs<3>, Limbs<4>>, 5>("from_cartesian"),
    method<rows<From_cartesian, Limbs<3>, Limbs<4>>, 4>("from_cartesian_rows"),
    method<one<Project, Limbs<3>, Limbs<4>>, 4>("project"),
    method<rows<Project, Limbs<3>, Limbs<4>>, 4>("project_rows"),
    method<one<Unproject, Limbs<3>, Limbs<4>>, 4>("unproject"),
    method<rows<Unproject, Limbs<3>, Limbs<4>>, 4>("unproject_rows"),
    {},
};

PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_native", nullptr, -1, methods, {}, {}, {}, {}};

bool may_pack() {
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    return true;
#endif
}

} // namespace

PyMODINIT_FUNC PyInit__native() { return new_module(definition, may_pack()); }
