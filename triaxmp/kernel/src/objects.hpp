// Python's objects to the kernel's numbers and back. All of this needs Python's lock.
#pragma once

#include "interpolant.hpp"
#include "interrupt.hpp"
#include "surface.hpp"

#include <memory>
#include <string_view>
#include <vector>

inline PyObject *checked(PyObject *object) { return object ? object : throw Python_error{}; }

using Owned = std::unique_ptr<PyObject, void (*)(PyObject *)>;

inline void require(bool holds) {
    if (!holds) {
        PyErr_SetString(PyExc_TypeError, "the kernel was given a wrong argument");
        throw Python_error{};
    }
}

inline long as_long(PyObject *object) {
    const long value = PyLong_AsLong(object);
    return value == -1 && PyErr_Occurred() ? throw Python_error{} : value;
}

inline PyObject *item(PyObject *tuple, Py_ssize_t index) {
    require(PyTuple_Check(tuple) && index < PyTuple_GET_SIZE(tuple));
    return PyTuple_GET_ITEM(tuple, index);
}

// The exact value of a float, an int or a string that is a plain decimal. Any other spelling, and
// any fault, is for numeric/exact.py.
class Ratio {
    static constexpr int MOST_DIGITS = 38; // which two limbs hold
    mp_limb_t limbs[2][2];

    __mpz_struct integer(int index, Double_word size, bool negative) {
        limbs[index][0] = static_cast<Word>(size), limbs[index][1] = static_cast<Word>(size >> 64);
        const int count = size >> 64 ? 2 : size != 0;
        return {2, negative ? -count : count, limbs[index]};
    }

    bool set(Double_word upper, Double_word lower, bool negative, bool is_latitude) {
        value = {integer(0, upper, negative), integer(1, lower, false)};
        return !is_latitude || upper <= lower || (upper - 1) / 90 < lower;
    }

    bool read_text(std::string_view text, bool is_latitude) {
        const bool negative = !text.empty() && text.front() == '-';
        text.remove_prefix(negative);
        Double_word upper = 0, lower = 1;
        const std::size_t point = text.find('.');
        if (text.empty() || text.size() > MOST_DIGITS || point == 0 || point == text.size() - 1) {
            return false;
        }
        for (std::size_t i = 0; i < text.size(); ++i) {
            if (i == point) {
                continue;
            }
            if (text[i] < '0' || text[i] > '9') {
                return false;
            }
            upper = 10 * upper + (text[i] - '0'), lower *= i > point ? 10 : 1;
        }
        return set(upper, lower, negative, is_latitude);
    }

  public:
    __mpq_struct value;

    bool read(PyObject *object, bool is_latitude) {
        if (PyUnicode_CheckExact(object) && PyUnicode_IS_ASCII(object)) {
            const auto letters = static_cast<const char *>(PyUnicode_DATA(object));
            return read_text({letters, std::size_t(PyUnicode_GET_LENGTH(object))}, is_latitude);
        }
        if (PyLong_CheckExact(object)) {
            int overflows;
            const long whole = PyLong_AsLongAndOverflow(object, &overflows);
            const Word size = whole < 0 ? -static_cast<Word>(whole) : whole;
            return !overflows && set(size, 1, whole < 0, is_latitude);
        }
        if (PyFloat_Check(object)) { // it counts as the decimal that Python prints
            const std::unique_ptr<char, void (*)(void *)> text(
                PyOS_double_to_string(PyFloat_AS_DOUBLE(object), 'r', 0, 0, nullptr), PyMem_Free);
            return text ? read_text(text.get(), is_latitude) : throw Python_error{};
        }
        return false;
    }
};

inline System as_system(PyObject *object) {
    const long index = as_long(object);
    return require(0 <= index && index <= 3), static_cast<System>(index);
}

// From an mpfr or a float.
template <class T> T as_number(PyObject *object) {
    if (PyFloat_Check(object)) {
        return T(PyFloat_AS_DOUBLE(object));
    }
    require(MPFR_Check(object));
    if constexpr (std::is_same_v<T, Rough<T>>) {
        return library::fr_get_d(MPFR(object), MPFR_RNDN);
    } else {
        return T(static_cast<mpfr_srcptr>(MPFR(object)));
    }
}

template <class T, std::size_t N> std::array<T, N> as_array(PyObject *tuple) {
    std::array<T, N> numbers;
    for (std::size_t i = 0; i < N; ++i) {
        numbers[i] = as_number<T>(item(tuple, i));
    }
    return numbers;
}

template <class Read> auto as_vector(PyObject *tuple, Read read) {
    require(PyTuple_Check(tuple));
    std::vector<decltype(read(tuple))> items(PyTuple_GET_SIZE(tuple));
    for (std::size_t i = 0; i < items.size(); ++i) {
        items[i] = read(item(tuple, i));
    }
    return items;
}

template <class T> Shape<T> as_shape(PyObject *shape) {
    const auto at = [&](int index) { return as_number<T>(item(shape, index)); };
    return {at(0), as_array<T, 3>(item(shape, 1)), as_array<T, 3>(item(shape, 2)), at(3), at(4),
            at(5)};
}

// Python keeps the intervals of an interpolant as bytes.
inline Interpolant as_interpolant(PyObject *bytes) {
    require(PyBytes_Check(bytes) && PyBytes_GET_SIZE(bytes) % sizeof(Interval) == 0);
    return {reinterpret_cast<const Interval *>(PyBytes_AS_STRING(bytes)),
            PyBytes_GET_SIZE(bytes) / sizeof(Interval)};
}

inline PyObject *to_object(const std::vector<Interval> &intervals) {
    const auto bytes = reinterpret_cast<const char *>(intervals.data());
    return checked(PyBytes_FromStringAndSize(bytes, intervals.size() * sizeof(Interval)));
}

inline PyObject *new_mpfr(long bits) {
    return checked(reinterpret_cast<PyObject *>(GMPy_MPFR_New(bits, nullptr)));
}

inline PyObject *to_object(double number) { return checked(PyFloat_FromDouble(number)); }

inline PyObject *to_object(const Mpfr &number) {
    PyObject *object = new_mpfr(number.get()->_mpfr_prec);
    library::fr_set4(MPFR(object), number.get(), MPFR_RNDN, number.get()->_mpfr_sign);
    return object;
}

template <int N> PyObject *to_object(const Limbs<N> &number) {
    PyObject *object = new_mpfr(64 * N);
    __mpfr_struct &head = *MPFR(object);
    std::copy_n(number.m, N, head._mpfr_d);
    head._mpfr_sign = sign(number) < 0 ? -1 : 1;
    head._mpfr_exp = sign(number) ? number.e : library::ZERO_EXPONENT;
    return object;
}

inline PyObject *to_object(const Double_double &number) { return to_object(Limbs<2>(number)); }

// The tuple of what a function makes of each index.
template <class Make> PyObject *tuple_of(std::size_t count, Make make) {
    Owned tuple(checked(PyTuple_New(count)), Py_DecRef);
    for (std::size_t i = 0; i < count; ++i) {
        PyTuple_SET_ITEM(tuple.get(), i, make(i));
    }
    return tuple.release();
}

template <class Numbers> PyObject *to_tuple(const Numbers &numbers) {
    return tuple_of(numbers.size(), [&](std::size_t i) { return to_object(numbers[i]); });
}

template <class T, std::size_t N> PyObject *to_object(const Checked<T, N> &found) {
    return found.is_sound ? to_tuple(found.values) : Py_NewRef(Py_None);
}

// A NumPy array of doubles with a row for each problem.
class Rows {
    Py_buffer view;
    Py_ssize_t width;

  public:
    Rows(PyObject *object, Py_ssize_t columns) : width(columns) {
        if (PyObject_GetBuffer(object, &view, PyBUF_CONTIG)) {
            throw Python_error{};
        }
    }
    Rows(const Rows &) = delete;
    ~Rows() { PyBuffer_Release(&view); }
    Py_ssize_t count() const {
        return view.len / (width * static_cast<Py_ssize_t>(sizeof(double)));
    }
    double *operator[](Py_ssize_t row) const {
        return static_cast<double *>(view.buf) + row * width;
    }
};
