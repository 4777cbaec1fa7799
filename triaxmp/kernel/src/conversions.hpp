// The conversions of ordinary points. It takes the same steps as coordinates/conversions.py and
// heights.py.
//
// Here ax = 1.
#pragma once

#include "roots.hpp"
#include "surface.hpp"

// A point to 2^-goal, with `bits` that are beyond doubt in each operation. Those do not suffice far
// out. A double-double also gives up a coordinate that a negative height has nearly cancelled, so
// that a wider type gives all its digits.
template <class T>
Checked<T, 3> to_cartesian(const Shape<T> &shape, System system, const Lat_lon<T> &sines,
                           const T &height, long goal, int bits) {
    Vector<T> point;
    Truth<T> is_sound = -smallness(height) <= bits - goal;
    if (system == System::ellipsoidal) {
        const T minor = shape.axes[2] + height;
        // The height must stop well short of the focal disc.
        is_sound =
            is_sound && !is_negative(minor) && smallness(minor) <= std::min<long>(20, bits - goal);
        point = times(call(formulas::unit_point<T>, sines, shape.k2, shape.kp2),
                      formulas::confocal_axes(minor, shape.Ex2, shape.Ex2 * shape.k2));
    } else {
        const Vector<T> foot = position_of(shape, system, sines);
        point = system == System::geodetic ? call(formulas::geodetic_offset<T>, foot, sines, height)
                                           : call(formulas::radial_offset<T>, foot, height);
        for (int i = 0; i < 3 && is_double_double<T>; ++i) {
            is_sound = is_sound && smallness(point[i]) - smallness(foot[i]) <= bits - goal;
        }
    }
    for (T &coordinate : point) {
        coordinate =
            choose(is_zero(coordinate), T(0), coordinate * shape.size); // no zero has a sign
    }
    return {point, is_sound};
}

// The equation for the square u of the minor semi-axis of the confocal ellipsoid through a point.
template <class T> auto confocal_equation(const Shape<T> &shape, const Vector<T> &point) {
    const auto c = call(formulas::confocal_cubic<T>, point, shape.Ex2, shape.Ex2 * shape.k2);
    return [c](const T &u) {
        return std::array<T, 2>{((u + c[0]) * u + c[1]) * u + c[2],
                                (3L * u + ldexp(c[0], 1)) * u + c[1]};
    };
}

// The equation for the foot of the normal, followed by that normal.
template <class T> auto foot_of_normal(const Shape<T> &shape, const Vector<T> &point, const T &u) {
    return call(formulas::nearest_point<T>, point, u, shape.axes, shape.Ex2, shape.Ex2 * shape.k2);
}

template <class T> auto normal_equation(const Shape<T> &shape, const Vector<T> &point) {
    return [&](const T &u) {
        const auto found = foot_of_normal(shape, point, u);
        return std::array<T, 2>{found[0], found[1]};
    };
}

// Latitude, longitude and height, to 2^-goal, with `bits` that are beyond doubt in each operation.
// Next to an umbilic, the evolute or the focal disc those do not suffice, as the conditioning
// shows.
template <class T>
Checked<T, 3> from_cartesian(const Shape<T> &shape, System system, const Vector<T> &point,
                             long goal, int bits, bool needs_exact_cases) {
    using R = Rough<T>;
    for (const T &coordinate : point) {
        const R size = magnitude(rough(coordinate));
        const Truth<T> is_in_a_plane = Truth<T>(!needs_exact_cases) && is_zero(coordinate);
        if (!all(is_in_a_plane || (size >= 0x1p-41 && size < 0x1p40))) {
            throw Rare{};
        }
    }
    const auto coarse = shape.template as<R>();
    const auto near = each_as<R>(point);
    const R radius2 = dot(near, near);
    Located<T> located;
    T height;
    // The relative change of the equation's terms for a relative change of its root.
    R condition = 1;
    if (system == System::ellipsoidal) {
        // The point satisfies x²/(Ex2 + u) + y²/(Ey2 + u) + z²/u = 1. Each bound on u comes from
        // giving all terms one of those denominators.
        const auto [x2, y2, z2] = times(near, near);
        const R lower =
            larger(z2, larger(radius2 - coarse.Ex2, coarse.k2 * (x2 - coarse.Ex2) + y2 + z2));
        const auto roughly = confocal_equation(coarse, near);
        const T u =
            positive_root<T>(confocal_equation(shape, point), roughly, radius2, lower, bits);
        const T minor = sqrt(u);
        const auto axes = formulas::confocal_axes(minor, shape.Ex2, shape.Ex2 * shape.k2);
        located = ellipsoidal_sines(shape, over(point, axes)), height = minor - shape.axes[2];
        // Before they cancel, the cubic's terms are no larger than u times that square.
        condition = roughly(rough(u))[1] / power(rough(u) + coarse.Ex2 + radius2, 2);
    } else if (system == System::geodetic) {
        const Vector<R> reach = times(near, coarse.axes);
        // The equation is Σ (reach/(E + u))² = 1, with the same three denominators.
        const R blend =
            norm<R>({coarse.k2 * reach[0], reach[1], reach[2]}) - coarse.Ex2 * coarse.k2;
        const R lower = larger(magnitude(reach[2]), larger(norm(reach) - coarse.Ex2, blend));
        const T u = positive_root<T>(normal_equation(shape, point), normal_equation(coarse, near),
                                     lower, norm(reach), bits);
        const auto [excess, slope, x, y, z] = foot_of_normal(shape, point, u);
        located = direction_sines<T>({x, y, z});
        height = formulas::normal_height(x, y, z, u, shape.axes[2] * shape.axes[2]);
        condition = choose(is_negative(u), R(0), -rough(slope * u));
    } else {
        located = sines_at(shape, system, point);
        height = call(formulas::radial_height<T>, point, shape.axes);
    }
    const auto &[sines, clearance] = located;
    const R sound =
        bits - larger(R(0), smallness(condition)) - larger(R(0), -smallness(radius2) / 2);
    // A height that is lost in round-off may be exactly zero.
    return {{to_degrees<T>({sines[0], sines[1]}), to_degrees<T>({sines[2], sines[3]}),
             height * shape.size},
            sound >= goal + larger(R(0), smallness(clearance)) && smallness(height) < sound};
}
