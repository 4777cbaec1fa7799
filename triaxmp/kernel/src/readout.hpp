// From a position and a tangent to the fields of a record. It takes the same steps as
// geodesic/direct/readout.py.
#pragma once

#include "surface.hpp"

// Bits beyond the goal: the position's that `error` claims, and an angle's that count as noise.
constexpr long CLAIMED_BITS = 8, NOISE_BITS = 4;

// β, λ and α in degrees; x, y and z; and the tangent. `sound` bits of the position are beyond
// doubt, and `goal` are wanted. Unless a geodesic lies in the plane y = 0, its side of that must be
// certain.
template <class T>
Checked<T, 9> read_out(const Shape<T> &shape, System system, const Vector<T> &position,
                       const Vector<T> &tangent, long goal, long sound, Truth<T> in_middle_plane) {
    const auto [sines, clearance] = sines_at(shape, system, position);
    const auto needs_side = Truth<T>(system == System::ellipsoidal) && !in_middle_plane &&
                            !is_zero(shape.kp2) && is_below(sines[1], magnitude(sines[2]));
    const auto is_unsure = smallness(clearance) + goal > sound ||
                           (needs_side && smallness(position[1]) + NOISE_BITS >= sound);
    const Sines<T> azimuth = place_at(shape, system, sines, position).azimuth(tangent);
    const auto [x, y, z] = scaled(position, shape.size);
    return {{to_degrees<T>({sines[0], sines[1]}),
             to_degrees<T>({sines[2], sines[3]}, goal + NOISE_BITS),
             to_degrees(azimuth, goal + NOISE_BITS), x, y, z, tangent[0], tangent[1], tangent[2]},
            !is_unsure};
}
