// The problems that the kernel solves, each made from the constants that Python gives.
//
// A problem takes GIVEN inputs, which are exact ratios, the doubles of a row, or packs of rows. It
// gives FOUND results.
#pragma once

#include "conversions.hpp"
#include "direct.hpp"
#include "inverse.hpp"
#include "objects.hpp"
#include "projection.hpp"

// A case that lies exactly in a plane of symmetry has exact results, which only Python can tell.
// Those of an array are rounded to doubles, so the kernel's are as good.
template <class Input> constexpr bool NEEDS_EXACT_CASES = std::is_same_v<Input, mpq_srcptr>;

// The constants begin with the shape, the system, and how that names angles. Whole numbers follow.
template <class T> struct Setting {
    Shape<T> shape;
    System system;
    bool west, from_zero;

    explicit Setting(PyObject *constants)
        : shape(as_shape<T>(item(constants, 0))), system(as_system(item(constants, 1))),
          west(as_long(item(constants, 2))), from_zero(as_long(item(constants, 3))) {}

    static long number(PyObject *constants, int index) {
        return as_long(item(constants, 4 + index));
    }

    template <class Input> Lat_lon<T> point(const Input *given) const {
        return lat_lon<T>(given[0], given[1], west);
    }
    // Angles get their names before they are rounded to doubles.
    void name_azimuth(T &angle) const {
        angle = from_zero ? choose(is_negative(angle), angle + 360, angle) : angle;
    }
    void name_longitude(T &angle) const {
        angle = west ? choose(is_zero(angle), angle, -angle) : angle;
        name_azimuth(angle);
    }
};

template <class T> struct Direct : Setting<T> {
    static constexpr int GIVEN = 4, FOUND = 12;
    Budget budget;

    explicit Direct(PyObject *constants) : Setting<T>(constants) {
        const auto at = [&](int index) { return this->number(constants, index); };
        budget = {at(0), at(1), at(2), at(3), at(4), at(5)};
    }
    template <class Input> auto operator()(const Input *given, Unlocked &unlocked) const {
        auto end = direct(this->shape, this->system, this->point(given), sines_of<T>(given[2]),
                          number_of<T>(given[3]), budget, unlocked);
        this->name_longitude(end.values[2]), this->name_azimuth(end.values[3]);
        return end;
    }
};

template <class T> struct Inverse : Setting<T> {
    static constexpr int GIVEN = 4, FOUND = 4;
    Inverse_budget budget;

    explicit Inverse(PyObject *constants) : Setting<T>(constants) {
        const auto at = [&](int index) { return this->number(constants, index); };
        budget = {at(0), at(1), at(2)};
    }
    template <class Input> Checked<T, 4> operator()(const Input *given, Unlocked &unlocked) const {
        auto [path, is_sound] =
            inverse(this->shape, this->system, this->point(given), this->point(given + 2), budget,
                    NEEDS_EXACT_CASES<Input>, unlocked);
        this->name_azimuth(path[1]), this->name_azimuth(path[2]);
        return {{path[0], path[1], path[2], T(1)}, is_sound}; // such a path is unique
    }
};

// The problems below are told their goal, and the bits that are beyond doubt in each operation.
template <class T> struct Conversion : Setting<T> {
    long goal;
    int bits;

    explicit Conversion(PyObject *constants)
        : Setting<T>(constants), goal(this->number(constants, 0)),
          bits(static_cast<int>(this->number(constants, 1))) {}
};

template <class T> struct To_cartesian : Conversion<T> {
    static constexpr int GIVEN = 3, FOUND = 3;

    using Conversion<T>::Conversion;
    template <class Input> auto operator()(const Input *given, Unlocked &) const {
        const T height = number_of<T>(given[2]) / this->shape.size;
        return to_cartesian(this->shape, this->system, this->point(given), height, this->goal,
                            this->bits);
    }
};

template <class T> struct From_cartesian : Conversion<T> {
    static constexpr int GIVEN = 3, FOUND = 3;
    T per_size = T(1) / this->shape.size;

    using Conversion<T>::Conversion;
    template <class Input> auto operator()(const Input *given, Unlocked &) const {
        const Vector<T> point = {number_of<T>(given[0]), number_of<T>(given[1]),
                                 number_of<T>(given[2])};
        auto found = from_cartesian(this->shape, this->system, scaled(point, per_size), this->goal,
                                    this->bits, NEEDS_EXACT_CASES<Input>);
        this->name_longitude(found.values[1]);
        return found;
    }
};

// Two further constants are the integrals of x and y, each its levels and then four numbers. Two
// more may follow, which are their tables.
template <class T> Map<T> as_map(PyObject *constants) {
    const int bits = static_cast<int>(Setting<T>::number(constants, 1));
    Map<T> map = {as_shape<T>(item(constants, 0)), {}};
    for (int axis = 0; axis < 2; ++axis) {
        PyObject *levels = item(item(constants, 6 + axis), 0);
        const auto [a, mean, pi, quarter] = as_array<T, 4>(item(item(constants, 6 + axis), 1));
        const bool has_tables = PyTuple_GET_SIZE(constants) > 8;
        const auto table = has_tables ? as_interpolant(item(constants, 8 + axis)) : Interpolant();
        map.integrals[axis] = {
            as_vector(levels, as_array<T, 4>), a, mean, pi, quarter, bits + 8, table};
    }
    return map;
}

template <class T> struct Project : Conversion<T> {
    static constexpr int GIVEN = 2, FOUND = 3;
    Map<T> map;

    explicit Project(PyObject *constants) : Conversion<T>(constants), map(as_map<T>(constants)) {}
    template <class Input> auto operator()(const Input *given, Unlocked &) const {
        const bool keeps_turns = this->system == System::ellipsoidal && !this->west;
        return project(map, this->system, this->point(given), rough(number_of<T>(given[1])),
                       keeps_turns, this->bits - this->goal);
    }
};

template <class T> struct Unproject : Conversion<T> {
    static constexpr int GIVEN = 2, FOUND = 3;
    Map<T> map;
    Map<Rough<T>> coarse;

    explicit Unproject(PyObject *constants)
        : Conversion<T>(constants), map(as_map<T>(constants)), coarse(as_map<Rough<T>>(constants)) {
    }
    template <class Input> auto operator()(const Input *given, Unlocked &) const {
        auto found =
            unproject(map, coarse, this->system, {number_of<T>(given[0]), number_of<T>(given[1])},
                      this->bits, this->bits - this->goal);
        this->name_longitude(found.values[1]);
        return found;
    }
};
