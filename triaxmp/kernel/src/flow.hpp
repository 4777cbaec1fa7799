// One geodesic as a Neumann system, advanced by exact steps. It takes the same steps as
// geodesic/flow/steps.py.
#pragma once

#include "interrupt.hpp"
#include "spectrum.hpp"

// A solution u of u'' = (Λ - w)u that is carried along the geodesic; w is its weight.
template <class T> struct Eigenfunction {
    T weight, value, rate;
    Rough<T> zeros = 0; // that it has passed

    void move_to(const std::array<T, 2> &moved, const T &time) {
        using R = Rough<T>;
        const Truth<T> has_crossed = is_negative(moved[0]) != is_negative(value);
        zeros = zeros + choose(has_crossed, choose(is_negative(time), R(-1), R(1)), R(0));
        value = moved[0];
        rate = moved[1];
    }
};

// Eigenfunction 0, if there is any, has the weight of Jacobi fields.
template <class T, int EIGENFUNCTIONS> struct Node {
    std::array<T, 6> state;
    T s = 0, time = 0, phase = 0;
    std::array<Eigenfunction<T>, EIGENFUNCTIONS> eigenfunctions = {};

    template <class U> Node<U, EIGENFUNCTIONS> as() const {
        Node<U, EIGENFUNCTIONS> node = {each_as<U>(state), U(s), U(time), U(phase)};
        for (int i = 0; i < EIGENFUNCTIONS; ++i) {
            node.eigenfunctions[i] = {U(eigenfunctions[i].weight), U(eigenfunctions[i].value),
                                      U(eigenfunctions[i].rate), eigenfunctions[i].zeros};
        }
        return node;
    }

    // Becomes another node, in the rows of a pack that are marked.
    void take(Truth<T> is_marked, const Node &other) {
        const auto take = [&](auto &own, const auto &given) {
            own = choose(is_marked, given, own);
        };
        take(state, other.state);
        take(s, other.s);
        take(time, other.time);
        take(phase, other.phase);
        for (int i = 0; i < EIGENFUNCTIONS; ++i) {
            take(eigenfunctions[i].value, other.eigenfunctions[i].value);
            take(eigenfunctions[i].rate, other.eigenfunctions[i].rate);
            take(eigenfunctions[i].zeros, other.eigenfunctions[i].zeros);
        }
    }
};

// The constants of all steps of one size, in a type U that may be wider than the flow's.
template <class U, int EIGENFUNCTIONS> struct Stride {
    U step, excess_length, phase;
    std::array<U, 3> shape; // w2, w3 and √J
    decltype(formulas::darboux_constants<U>({}, {}, 0, 0, 0)) constants;
    std::array<U, EIGENFUNCTIONS> distances;

    void advance(Node<U, EIGENFUNCTIONS> &node) const {
        const auto result = call(formulas::darboux_step<U>, node.state, shape, constants);
        std::copy_n(result.begin(), 6, node.state.begin());
        node.s = node.s + (result[6] - excess_length), node.time = node.time + step;
        if constexpr (EIGENFUNCTIONS > 0) {
            for (int i = 0; i < EIGENFUNCTIONS; ++i) {
                Eigenfunction<U> &eigenfunction = node.eigenfunctions[i];
                eigenfunction.move_to(
                    formulas::darboux_eigenfunction(eigenfunction.value, eigenfunction.rate,
                                                    eigenfunction.weight, distances[i], result[7],
                                                    result[8], result[9]),
                    step);
            }
            node.phase = node.phase + phase;
        }
    }

    // The same for the rows of a pack that go on, while the others wait.
    void advance_if(Truth<U> goes_on, Node<U, EIGENFUNCTIONS> &node) const {
        if (all(goes_on)) {
            return advance(node);
        }
        if constexpr (is_packed<U>) {
            auto next = node;
            advance(next);
            node.take(goes_on, next);
        }
    }

    void advance(Node<U, EIGENFUNCTIONS> &node, long count, Unlocked &unlocked) const {
        for (long done = 1; done <= count; ++done) {
            advance(node);
            unlocked.poll_at(done);
        }
    }
};

// A type with a third more bits, for short steps. An Mpfr raises its precision instead, and a pack
// has none.
template <class T> struct Wider {
    using type = T;
};
template <> struct Wider<Double_double> {
    using type = Limbs<3>;
};
template <int N> struct Wider<Limbs<N>> {
    using type = Limbs<std::min(N + (N + 2) / 3, 6)>;
};

template <class T, int EIGENFUNCTIONS> class Flow {
  public:
    using Point = Node<T, EIGENFUNCTIONS>;
    using Series = Spectrum<T, EIGENFUNCTIONS ? 2 : 1>;
    T w2, w3, root_J, jacobi_weight, energy;
    Point origin;
    double centre, longest;
    Rough<T> pace;

    // Round-off below 2^-bits is accepted, and Taylor's formula may leave an error of
    // 2^-landing_bits.
    Flow(const Vector<T> &weights, const Vector<T> &position, const Vector<T> &tangent, int bits,
         int landing_bits)
        : Flow(weights, call(formulas::to_neumann<T>, position, tangent, weights[1], weights[2]),
               bits, landing_bits) {}

    Flow(const Vector<T> &weights, const std::array<T, 8> &start, int bits, int landing_bits)
        : w2(weights[1]), w3(weights[2]), root_J(start[6]), jacobi_weight(start[7]),
          centre(most(rough(w3)) / 2), longest(longest_step(centre)),
          series(w2, w3, jacobi_weight, bits), bits(bits),
          tiny((landing_bits + 1.5 * std::log2(2 * centre)) / 3) {
        std::copy_n(start.begin(), 6, origin.state.begin());
        energy = energy_at(origin);
        pace = rough(root_J) * (rough(radius(origin)[0]) + 1 / rough(w2)) / 2;
    }

    // The same geodesic in another type.
    template <class U> Flow<U, 0> as(int own_bits) const {
        const auto &[n1, n2, n3, v1, v2, v3] = origin.state;
        const std::array<T, 8> start = {n1, n2, n3, v1, v2, v3, root_J, jacobi_weight};
        return {{1, U(w2), U(w3)}, each_as<U>(start), own_bits, own_bits};
    }

    T energy_at(const Point &node) const {
        return call(formulas::neumann_energy<T>, node.state, w2, w3);
    }
    std::array<T, 2> radius(const Point &node) const {
        return call(formulas::neumann_radius<T>, node.state, w2, w3);
    }
    bool is_tiny(const T &time) const { return least(smallness(time)) >= tiny; }

    // The count of equal steps that covers a duration best, or 0 if one move does.
    long step_count(const Rough<T> &duration, int for_bits) const {
        const double size = most(magnitude(duration));
        if (size < longest / 64) {
            return 0;
        }
        if (!(size < 1e9 * longest)) {
            throw Rare{};
        }
        const double count = std::nearbyint(size / best_step(size, centre, for_bits));
        return static_cast<long>(std::max(count, std::ceil(size / longest)));
    }

    template <class U = T>
    Stride<U, EIGENFUNCTIONS> stride(const T &step, const typename Series::Solution &found) const {
        const Complex<U> zeta = {U(found.zeta.re), U(found.zeta.im)};
        const auto F = each_as<U>(series.F);
        Stride<U, EIGENFUNCTIONS> made = {
            U(step),
            U(formulas::phase_length(found.phases[0], w2, w3, root_J)),
            U(found.phases.back()),
            {U(w2), U(w3), U(root_J)},
            formulas::darboux_constants(zeta, sqrt(polynomial(F, 6, zeta * zeta)), U(series.centre),
                                        U(w2), U(w3)),
            {}};
        for (int i = 0; i < EIGENFUNCTIONS; ++i) {
            const U gap = U(origin.eigenfunctions[i].weight) - std::get<0>(made.constants);
            made.distances[i] = magnitude(Complex<U>{gap, std::get<1>(made.constants)});
        }
        return made;
    }

    // Equal steps from the start, until one ends within about half a step of the arc length s.
    Point march(const T &step, const T &s, Unlocked &unlocked) {
        const auto made = stride(step, series.solve(step));
        Point node = origin;
        Truth<T> goes_on = true;
        for (long count = 1; any(goes_on); ++count) {
            const T before = node.s;
            made.advance_if(goes_on, node);
            const T gained = node.s - before;
            goes_on = sign(ldexp(s - node.s, 1) - gained) * sign(gained) > 0;
            unlocked.poll_at(count);
        }
        return node;
    }

    // The node after equal steps, of which each row of a pack has its own count. A single step
    // loses as many bits of the tangent as it is short.
    Point after(const T &step, const typename Series::Solution &found, const Rough<T> &count,
                Unlocked &unlocked) const {
        const auto made = stride(step, found);
        Point node = origin;
        for (long done = 0; any(count > done); ++done) {
            made.advance_if(count > done, node);
            unlocked.poll_at(done + 1);
        }
        return node;
    }

    // One step of any size up to the longest.
    void move(Point &node, const T &time) {
        if (is_tiny(time)) {
            return nudge(node, time);
        }
        // A short step cancels terms of the size 1/time, and magnifies any error in |n| = 1 as
        // much.
        using Wide = typename Wider<T>::type;
        const double wanted = bits + std::max(0.0, most(smallness(time)));
        const auto found = series.solve(time);
        if (std::is_same_v<T, double> || wanted <= bits_of<T>()) {
            return projected_step<T>(node, time, found);
        }
        const Mpfr::Precision precision(static_cast<int>(std::min(wanted, 1e9)));
        if (wanted > bits_of<Wide>()) {
            throw Rare{};
        }
        projected_step<Wide>(node, time, found);
    }

    // The time for an arc length, to fifth order, and at most the longest step.
    T time_for(const Point &node, const T &length) const {
        const auto [value, rate] =
            call(formulas::length_eigenfunction<T>, length, radius(node), root_J);
        const auto [bend, change] =
            call(formulas::neumann_potential<T>, node.state, w2, w3, energy);
        if constexpr (is_packed<T>) { // a row that is far from its goal is solved on its own
            const T time = formulas::time_to_zero(-value / rate, bend, change);
            const bool is_far = !all(is_negative(rate)) || most(magnitude(rough(time))) > longest;
            return is_far ? throw Rare{} : time;
        } else if (sign(rate) >= 0 || std::fabs(rough(value / rate)) >= longest / 8) {
            return T(from_afar(rough(value), rough(rate), rough(bend)));
        } else {
            return formulas::time_to_zero(-value / rate, bend, change);
        }
    }

    static constexpr int MOST_MOVES = 200;

    void reach(Point &node, const T &s) {
        for (int moves = 0; moves < MOST_MOVES; ++moves) {
            const T time = time_for(node, s - node.s);
            move(node, time);
            if (is_tiny(time)) {
                return;
            }
        }
        throw Rare{};
    }

    std::array<Vector<T>, 2> position_and_tangent(const Point &node) const {
        const auto r = call(formulas::from_neumann<T>, node.state, w2, w3, root_J);
        return {Vector<T>{r[0], r[1], r[2]}, Vector<T>{r[3], r[4], r[5]}};
    }

    Series series;

  private:
    int bits;
    double tiny;

    // The time until an eigenfunction vanishes if its bend stays as it is, and at most the longest
    // step.
    double from_afar(double value, double rate, double bend) const {
        const double limit = value > 0 ? longest : -longest;
        const double frequency = std::max(1e-9, std::sqrt(std::fabs(bend)));
        if (rate >= 0 || (bend > 0 && std::fabs(frequency * value / rate) >= 1)) {
            return limit;
        }
        const double time = bend > 0 ? formulas::growing_time_to_zero(-value / rate, frequency)
                                     : formulas::oscillating_time_to_zero(-value / rate, frequency);
        return std::fabs(time) < longest ? time : limit;
    }

    template <class U>
    void projected_step(Point &node, const T &time, const typename Series::Solution &found) const {
        auto own = node.template as<U>();
        own.state = call(formulas::neumann_projection<U>, own.state);
        stride<U>(time, found).advance(own);
        node = own.template as<T>();
    }

    void nudge(Point &node, const T &time) const {
        const auto [potential, rate] =
            call(formulas::neumann_potential<T>, node.state, w2, w3, energy);
        node.s = node.s + call(formulas::taylor_length<T>, time, radius(node), root_J);
        node.time = node.time + time;
        const Vector<T> weights = {1, w2, w3};
        for (int i = 0; i < 3; ++i) {
            const auto moved = formulas::taylor_eigenfunction(node.state[i], node.state[i + 3],
                                                              time, potential - weights[i], rate);
            node.state[i] = moved[0], node.state[i + 3] = moved[1];
        }
        if constexpr (EIGENFUNCTIONS > 0) {
            for (Eigenfunction<T> &eigenfunction : node.eigenfunctions) {
                eigenfunction.move_to(
                    formulas::taylor_eigenfunction(eigenfunction.value, eigenfunction.rate, time,
                                                   potential - eigenfunction.weight, rate),
                    time);
            }
        }
    }
};
