// How Python calls a problem, for one set of inputs or for the rows of an array.
//
// Every entry takes the bits of its number type first, and then its constants. It returns None for
// a case that it leaves to Python.
#pragma once

#include "problems.hpp"
#include "soundness.hpp"

using Arguments = PyObject *const *;

template <class T, class Work> auto in_range_of(Work work) {
    if constexpr (is_double_double<T>) {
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

// The rows that are to be solved together: one, or up to a pack of them.
template <class T> struct Group {
    int count = 0;
    const double *inputs[ROWS_OF<T>];
    double *results[ROWS_OF<T>];
};

// Solves a group, and counts the rows that were not rare. Its last row fills up the pack.
template <class T, class Problem>
int solve_together(const Problem &problem, const Group<T> &group, Unlocked &unlocked) {
    Rough<T> inputs[Problem::GIVEN];
    for (int k = 0; k < Problem::GIVEN; ++k) {
        const auto input = [&](int i) { return group.inputs[std::min(i, group.count - 1)][k]; };
        inputs[k] = gathered<Rough<T>>(input);
    }
    try {
        const auto found = in_range_of<T>([&] { return problem(inputs, unlocked); });
        int solved = 0;
        for (int i = 0; i < group.count; ++i) {
            if (row_of(found.is_sound, i)) {
                ++solved;
                for (int k = 0; k < Problem::FOUND; ++k) {
                    group.results[i][k] = row_of(rough(found.values[k]), i);
                }
            }
        }
        return solved;
    } catch (const Rare &) {
        return 0;
    }
}

// (bits, constants, problems, results) -> the count of the rows that it solved. It tries those
// whose results are still NaNs, and leaves the rare ones so.
template <template <class> class Problem, class T> PyObject *solve_rows(Arguments given) {
    const auto problem = in_range_of<T>([&] { return Problem<T>(given[1]); });
    const Rows problems(given[2], problem.GIVEN), results(given[3], problem.FOUND);
    require(problems.count() == results.count());
    const Py_ssize_t count = problems.count();
    long solved = 0;
    {
        Unlocked unlocked;
        Group<T> group;
        for (Py_ssize_t row = 0, groups = 0; row < count; ++row) {
            if (std::isnan(*results[row])) {
                group.inputs[group.count] = problems[row];
                group.results[group.count++] = results[row];
            }
            // A pack takes as long as two or three single rows, however few it holds.
            if (group.count == ROWS_OF<T> || (row == count - 1 && group.count > 2)) {
                solved += solve_together(problem, group, unlocked);
                group.count = 0;
                if (++groups % 8 == 0) { // the clock takes a while to read
                    unlocked.poll();
                }
            }
        }
    }
    return PyLong_FromLong(solved);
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
