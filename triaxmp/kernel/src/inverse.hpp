// The shortest path between two ordinary points. The twin of geodesic/inverse/search.py's Newton
// method, and of refinement.py. A path that ends well before its cut point is the shortest, however
// it was found. So there is no bracket here, and any doubt leaves the pair to Python.
#pragma once

#include "shot.hpp"
#include "surface.hpp"

template <class T> Sines<T> turned(const Sines<T> &azimuth, const T &cosine, const T &sine) {
    const auto [x, y, _] = unit<T>({azimuth.cosine * cosine - azimuth.sine * sine,
                                    azimuth.sine * cosine + azimuth.cosine * sine, 0});
    return {y, x};
}

// Whether such a path runs exactly in a plane of symmetry is for Python to tell.
template <class T> bool is_along_an_axis(const Sines<T> &azimuth) {
    return smallness(azimuth.sine * azimuth.cosine) >= 30;
}

struct Found {
    Sines<double> azimuth;
    Shot<double> shot; // that of the azimuth before Newton's last step
};

// Newton's method in doubles, from the plane through the centre, and then from other azimuths.
inline Found search(Aim<double> aim, const Place<double> &start, const Vector<double> &axes,
                    Unlocked &unlocked) {
    const Vector<double> a = over(aim.start, axes), b = over(aim.target, axes);
    const Vector<double> across = minus(b, scaled(a, dot(a, b)));
    const double stretch = norm(minus(aim.target, aim.start)) / norm(minus(b, a));
    const double length = std::atan2(norm(across), dot(a, b)) * stretch;
    if (!(length > 0x1p-26)) { // doubles cannot aim at so near a target
        throw Rare{};
    }
    const Sines<double> first = start.azimuth(unit(times(across, axes)));
    for (const double offset : {0.0, 1.0, -1.0, 2.0, -2.0, 3.1, 0.5, -0.5, 1.5, -1.5, 2.6, -2.6}) {
        Sines<double> azimuth = turned(first, std::cos(offset), std::sin(offset));
        aim.length = length, aim.time.reset();
        for (int steps = 0; steps < 12; ++steps) {
            aim.tangent = start.heading(azimuth);
            const auto shot = shoot(aim, 53, 53, unlocked);
            if (!shot || shot->reduced_length <= 0 || shot->length <= 0 || shot->length > 3.2) {
                break;
            }
            azimuth = turned(azimuth, shot->reduced_length, shot->miss);
            if (std::fabs(shot->miss) < 0x1p-22 * shot->reduced_length) {
                if (shot->margin > 0) {
                    return {azimuth, *shot};
                }
                break;
            }
            aim.length = shot->length, aim.time = shot->time;
        }
    }
    throw Rare{};
}

// The length and the two azimuths. Round-off may take `guard` bits of a shot.
template <class T>
Checked<T, 3> inverse(const Shape<T> &shape, System system, const Lat_lon<T> &from,
                      const Lat_lon<T> &to, long goal, long guard, long distortion,
                      Unlocked &unlocked) {
    const Place<T> start = place_at(shape, system, from, position_of(shape, system, from));
    const Place<T> target = place_at(shape, system, to, position_of(shape, system, to));
    const Lat_lon<T> own = sines_at(shape, System::ellipsoidal, start.position).sines;
    const T cut_weight =
        formulas::latitude_weights(own[0], own[1], shape.k2, shape.kp2, shape.axes[1], shape.Ex2,
                                   shape.weights[1], shape.weights[2])[0];
    const auto in_doubles = each_as<double, T, 3>;
    const Found found =
        search({in_doubles(shape.weights),
                in_doubles(start.position),
                {},
                in_doubles(target.position),
                rough(cut_weight),
                0,
                {}},
               {in_doubles(start.position), in_doubles(start.east), in_doubles(start.north)},
               in_doubles(shape.axes), unlocked);

    if (is_along_an_axis(found.azimuth)) {
        throw Rare{};
    }

    // The azimuth loses these bits near a conjugate point, or on a short line.
    const double focus = std::max(0.0, smallness(found.shot.reduced_length));
    const double reserve = guard + 2 * focus;
    Aim<T> aim = {shape.weights, start.position,       {}, target.position,
                  cut_weight,    T(found.shot.length), {}};
    Sines<T> azimuth = turned<T>({T(found.azimuth.sine), T(found.azimuth.cosine)}, 1, 0);
    double expected = 50; // the correct bits of that azimuth
    for (int steps = 0; steps < 5 && goal + reserve <= bits_of<T>(); ++steps) {
        const int bits = static_cast<int>(std::min<double>(goal, 2 * expected) + reserve);
        aim.tangent = start.heading(azimuth);
        const auto shot = shoot(aim, bits, static_cast<int>(goal + reserve), unlocked);
        if (!shot || sign(shot->reduced_length) <= 0) {
            break;
        }
        const T step = shot->miss / shot->reduced_length;
        const double correct = std::min(smallness(step), bits - guard - focus);
        azimuth = turned(azimuth, T(1), step);
        if (bits >= goal + reserve && 2 * (correct - distortion) - focus >= goal) {
            const Vector<T> turn = scaled(shot->right, -step * shot->turning);
            const Sines<T> arriving = target.azimuth(minus(shot->tangent, turn));
            const bool is_sure =
                sign(shot->margin) > 0 &&
                smallness(shot->margin) < std::min(correct - 2 * distortion, 30.0) &&
                !is_along_an_axis(arriving);
            return {{shot->length * shape.size, to_degrees(azimuth), to_degrees(arriving)},
                    is_sure};
        }
        aim.length = shot->length, aim.time = rough(shot->time), expected = 2 * correct;
    }
    return {{}, false};
}
