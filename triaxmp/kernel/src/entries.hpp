// How Python calls a problem, for one set of inputs or for the rows of an array.
//
// Every entry takes the bits of its number type first, and then its constants. It returns None for
// a case that it leaves to Python.
#pragma once

#include "problems.hpp"
#include "soundness.hpp"

using Arguments = PyObject *const *;

template <class T, class Work> auto in_range_of(Work work) {
    if constexpr (std::is_same_v<T, Double_double> || is_packed<T>) {
        return within_range(work);
    } else {
        return work();
    }
}

// (bits, constants, inputs...) -> results. The inputs are all mpq, which Python has checked, or
// else a user's own values, of which the first is a latitude.
template <template <class> class Problem, class T> PyObject *solve_one(Arguments given) {
    constexpr int GIVEN = Problem<T>::GIVEN;
    const Arguments inputs = given + 2;
    const bool are_checked =
        std::all_of(inputs, inputs + GIVEN, [](PyObject *x) { return MPQ_Check(x); });
    Ratio read[GIVEN];
    mpq_srcptr values[GIVEN];
    for (int i = 0; i < GIVEN; ++i) {
        if (!are_checked && !read[i].read(inputs[i], i == 0)) {
            Py_RETURN_NONE;
        }
        values[i] = are_checked ? MPQ(inputs[i]) : &read[i].value;
    }
    return to_object(in_range_of<T>([&] {
        const Problem<T> problem(given[1]);
        Unlocked unlocked;
        return problem(values, unlocked);
    }));
}

// (bits, constants, problems, results). It solves the rows whose results are still NaNs, and leaves
// the rare ones so.
template <template <class> class Problem, class T> class Row_solver {
    static constexpr int GIVEN = Problem<T>::GIVEN, FOUND = Problem<T>::FOUND;
    const Problem<T> problem;
    const Rows problems, results;

  public:
    explicit Row_solver(Arguments given)
        : problem(in_range_of<T>([&] { return Problem<T>(given[1]); })), problems(given[2], GIVEN),
          results(given[3], FOUND) {
        require(problems.count() == results.count());
    }

    void solve() const {
        constexpr int AT_ONCE = is_packed<T> ? PACKED : 1;
        Unlocked unlocked;
        Py_ssize_t rows[AT_ONCE];
        for (Py_ssize_t row = 0, held = 0, solved = 0; row < problems.count(); ++row) {
            rows[held] = row, held += std::isnan(*results[row]);
            if (held == AT_ONCE) {
                held = 0, solve_together(rows, unlocked);
                if (!is_packed<T> || ++solved % 16 == 0) {
                    unlocked.poll();
                }
            }
        }
    }

  private:
    void solve_together(const Py_ssize_t *rows, Unlocked &unlocked) const {
        try {
            if constexpr (is_packed<T>) {
                Pack given[GIVEN];
                for (int k = 0; k < GIVEN; ++k) {
                    given[k] = Pack::of([&](int i) { return problems[rows[i]][k]; });
                }
                const auto found = within_range([&] { return problem(given, unlocked); });
                for (int i = 0; i < PACKED; ++i) {
                    for (int k = 0; k < FOUND && found.is_sound.bits[i]; ++k) {
                        results[rows[i]][k] = found.values[k].high.rows[i];
                    }
                }
            } else {
                const auto found =
                    in_range_of<T>([&] { return problem(problems[*rows], unlocked); });
                for (int k = 0; k < FOUND && found.is_sound; ++k) {
                    results[*rows][k] = rough(found.values[k]);
                }
            }
        } catch (const Rare &) {
        }
    }
};

template <template <class> class Problem, class T> PyObject *solve_rows(Arguments given) {
    Row_solver<Problem, T>(given).solve();
    Py_RETURN_NONE;
}

template <PyObject *(*RUN)(Arguments), Py_ssize_t COUNT>
PyObject *entry(PyObject *, Arguments given, Py_ssize_t count) {
    try {
        require(count == COUNT);
        return has_room_on_the_stack() ? RUN(given) : throw Rare{};
    } catch (const Rare &) {
        Py_RETURN_NONE;
    } catch (const Python_error &) {
        return nullptr;
    } catch (const std::bad_alloc &) {
        return PyErr_NoMemory();
    }
}

template <PyObject *(*RUN)(Arguments), Py_ssize_t COUNT> PyMethodDef method(const char *name) {
    const auto untyped = reinterpret_cast<void (*)()>(entry<RUN, COUNT>);
    return {name, reinterpret_cast<PyCFunction>(untyped), METH_FASTCALL, nullptr};
}

// Python decides from the module's constants whether to use it.
inline PyObject *new_module(PyModuleDef &definition, bool may_pack) {
    std::fesetenv(&modes_before_loading);
    if (!library::load()) {
        PyErr_SetString(PyExc_ImportError, "the MPFR inside gmpy2 cannot be reached");
        return nullptr;
    }
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        (PyModule_AddStringConstant(module, "FORMULAS", formulas::FINGERPRINT) < 0 ||
         PyModule_AddIntConstant(module, "IS_SOUND", arithmetic_is_sound()) < 0 ||
         PyModule_AddIntConstant(module, "IS_THREAD_SAFE", library::fr_buildopt_tls_p()) < 0 ||
         PyModule_AddIntConstant(module, "MAY_PACK", may_pack) < 0)) {
        Py_CLEAR(module);
    }
    return module;
}
