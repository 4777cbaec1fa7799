// Points of the surface and their local directions, with ax = 1. It takes the same steps as
// coordinates/surface.py.
#pragma once

#include "angles.hpp"
#include "formulas.hpp"

enum class System { ellipsoidal, geodetic, geocentric, parametric };

template <class T> struct Shape {
    T size;
    Vector<T> axes, weights;
    T Ex2, k2, kp2;

    template <class U> Shape<U> as() const {
        return {U(size), each_as<U>(axes), each_as<U>(weights), U(Ex2), U(k2), U(kp2)};
    }

    Vector<T> stretch(System system) const {
        if (system == System::geodetic) {
            return times(axes, axes);
        }
        return system == System::parametric ? axes : Vector<T>{1, 1, 1};
    }
};

// The sine and cosine of a latitude, then of a longitude.
template <class T> using Lat_lon = std::array<T, 4>;

// With `west`, the longitude that is given grows westwards.
template <class T, class Angle> Lat_lon<T> lat_lon(const Angle &lat, const Angle &lon, bool west) {
    const Sines<T> first = sines_of<T>(lat), second = sines_of<T>(lon);
    return {first.sine, first.cosine, west ? -second.sine : second.sine, second.cosine};
}

template <class T> struct Place {
    Vector<T> position, east, north;

    template <class U> Place<U> as() const {
        return {each_as<U>(position), each_as<U>(east), each_as<U>(north)};
    }
    Vector<T> heading(const Sines<T> &azimuth) const {
        return call(formulas::heading<T>, east, north, azimuth.sine, azimuth.cosine);
    }
    Sines<T> azimuth(const Vector<T> &tangent) const {
        const auto [sine, cosine] = call(formulas::azimuth_components<T>, east, north, tangent);
        return {sine, cosine};
    }
};

template <class T>
Vector<T> position_of(const Shape<T> &shape, System system, const Lat_lon<T> &sines) {
    if (system == System::ellipsoidal) {
        return times(call(formulas::unit_point<T>, sines, shape.k2, shape.kp2), shape.axes);
    }
    return call(formulas::surface_point<T>, sines, shape.stretch(system), shape.axes);
}

template <class T> Vector<T> p_vector(const Shape<T> &shape, Lat_lon<T> sines) {
    auto &[sin_beta, cos_beta, sin_lam, cos_lam] = sines;
    if (is_zero(shape.kp2)) {
        cos_beta = 1;
    } else if (is_zero(sin_lam) && (is_zero(shape.k2) || is_zero(cos_beta))) {
        return is_zero(shape.k2) ? formulas::p_prolate_tip(sin_beta, cos_beta, cos_lam)
                                 : formulas::p_prolate_tip<T>(0, 1, cos_lam);
    }
    return unit(call(formulas::east_direction<T>, sines, shape.k2, shape.kp2, shape.axes));
}

template <class T>
Place<T> place_at(const Shape<T> &shape, System system, const Lat_lon<T> &sines,
                  const Vector<T> &position) {
    const Vector<T> normal = unit(times(position, shape.weights));
    if (system == System::ellipsoidal) {
        const Vector<T> east = p_vector(shape, sines);
        return {position, east, call(formulas::q_vector<T>, normal, east)};
    }
    const Vector<T> north =
        unit(call(formulas::meridian_direction<T>, sines, shape.stretch(system), shape.axes));
    return {position, call(formulas::q_vector<T>, north, normal), north};
}

// Coordinates, with their clearance from where they are singular. It is never zero.
template <class T> struct Located {
    Lat_lon<T> sines;
    T clearance;
};

// For the point (x/ax, y/ay, z/b).
template <class T> Located<T> ellipsoidal_sines(const Shape<T> &shape, const Vector<T> &point) {
    const auto roots = call(formulas::stable_quadratic<T>, point, shape.k2, shape.kp2);
    if (any(is_zero(roots[1]))) {
        throw Rare{};
    }
    const auto by = [&](auto formula) { return call(formula, point, roots, shape.k2, shape.kp2); };
    const auto is_near = is_negative(roots[0]);
    Lat_lon<T> sines =
        by(all(is_near) ? formulas::stable_angles_near_arc<T> : formulas::stable_angles_off_arc<T>);
    if (any(is_near) && !all(is_near)) {
        sines = choose(is_near, by(formulas::stable_angles_near_arc<T>), sines);
    }
    sines[2] = negated_if(is_negative(point[1]), sines[2]);
    return {sines, roots[1]};
}

template <class T> Located<T> direction_sines(const Vector<T> &direction) {
    const auto &[x, y, z] = direction;
    const T size = norm(direction), across = sqrt(x * x + y * y);
    if (any(is_zero(across))) {
        throw Rare{};
    }
    const T cosine = across / size;
    return {{z / size, cosine, y / across, x / across}, cosine};
}

template <class T>
Located<T> sines_at(const Shape<T> &shape, System system, const Vector<T> &position) {
    if (system == System::ellipsoidal) {
        return ellipsoidal_sines(shape, over(position, shape.axes));
    }
    return direction_sines(over(position, shape.stretch(system)));
}
