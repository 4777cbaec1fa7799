// The search for the shortest path between two points, in doubles.
//
// A shot is a count of equal exact steps from the start. Newton's method changes its azimuth and
// the size of its steps together, until it ends on the target. No shot has to land anywhere, so all
// rows of a pack do the same work. The first guess is a plane section. If that leads to a geodesic
// which is past its cut point, or to none, the search starts again in each direction of the
// compass.
//
// A geodesic that ends before its cut point is the shortest, however it was found. So a poor guess
// costs only time. Unlike geodesic/inverse/search.py this has no bracket, so it may fail. It also
// gives up on two points that doubles cannot tell apart well. Either throws Rare, after which the
// other rows of the pack are solved one by one, and the pair itself goes to that bracketed search.
#pragma once

#include "shot.hpp"
#include "surface.hpp"

// An azimuth, turned clockwise by the angle of this tangent.
template <class T> Sines<T> turned(const Sines<T> &azimuth, const T &tangent) {
    const T sine = azimuth.sine + azimuth.cosine * tangent;
    const T cosine = azimuth.cosine - azimuth.sine * tangent;
    const T scale = T(1) / sqrt(sine * sine + cosine * cosine);
    return {sine * scale, cosine * scale};
}

// How a shot is to be made, and what the one before it has shown.
template <class R> struct Guess {
    Sines<R> azimuth;
    R step;
    R count = 1;
    R imaginary = 0; // Im ζ of that step
    R reduced_length = 0;

    // Becomes another guess, in the rows of a pack that are marked.
    void take(Truth<R> is_marked, const Guess &other) {
        for (R Sines<R>::*field : {&Sines<R>::sine, &Sines<R>::cosine}) {
            azimuth.*field = choose(is_marked, other.azimuth.*field, azimuth.*field);
        }
        for (R Guess::*field :
             {&Guess::step, &Guess::count, &Guess::imaginary, &Guess::reduced_length}) {
            this->*field = choose(is_marked, other.*field, this->*field);
        }
    }

    // The size of a step is only about its time, so a new count moves the end a little. It is
    // therefore kept until the size is far from the best.
    void divide_into(double best_step) {
        const R duration = step * count;
        const Truth<R> is_unfit = step > 1.25 * best_step || step < best_step / 3;
        count = choose(is_unfit, nearest_whole(duration / best_step + 0.501), count);
        step = choose(is_unfit, duration / count, step);
    }
};

// The section by the plane that holds both points and the normal midway between them. Over the
// axes, the surface is the unit sphere and the section is an arc of a circle. There a geodesic
// covers the length 1/ρ in a unit of the time τ, and Simpson's rule gives the mean of that rate on
// the arc.
template <class R>
Guess<R> plane_section(const Aim<R> &aim, const Place<R> &start, const Vector<R> &axes) {
    const Vector<R> first = over(aim.start, axes);
    const Vector<R> last = over(aim.target, axes);
    const Vector<R> chord = minus(last, first);
    const Vector<R> middle = scaled(plus(first, last), R(0.5));
    const R chord2 = dot(chord, chord);
    if (least(chord2) < 0x1p-52) { // doubles cannot aim at so near a target
        throw Rare{};
    }
    // Antipodes have no point midway, and get the section over the north pole.
    const Vector<R> normal = plus(times(middle, aim.weights), {0, 0, 0x1p-40});
    const Vector<R> up = unit(minus(normal, scaled(chord, dot(normal, chord) / chord2)));
    const R base = dot(middle, up);
    const Vector<R> top = plus(middle, scaled(up, sqrt(base * base + chord2 / 4) - base));
    const Vector<R> leaving = minus(scaled(chord, base), scaled(up, dot(first, chord)));

    const R half_chord = norm(minus(top, first));
    const R arc = gathered<R>([&](int i) { return 4 * std::asin(row_of(half_chord, i) / 2); });
    const auto rate = [&](const Vector<R> &ray) { return norm(over(ray, axes)) / norm(ray); };
    const R quarters = rate(plus(first, top)) + rate(plus(top, last));
    const R time = 12 * arc / (rate(first) + 4 * quarters + 2 * rate(top) + rate(last));
    return {start.azimuth(unit(times(leaving, axes))), time};
}

// The way from the end of a shot to the target. From afar, or through a thin body, their chord may
// run along the normal. Then it is the way on the unit sphere, which never does.
template <class R> Vector<R> way_to_target(const Aim<R> &aim, const Shot<R> &shot) {
    const Vector<R> position = minus(aim.target, shot.offset);
    const R cosine = dot(times(position, aim.weights), aim.target);
    const R below = magnitude(dot(shot.offset, shot.normal));
    const Truth<R> is_near = cosine > 0.9 && below <= norm(shot.offset) / 2;
    return minus(aim.target, scaled(position, choose(is_near, R(1), cosine)));
}

// A shot, the guess that Newton's method makes of it, and the relative size of that change.
template <class R> struct Trial {
    Shot<R> shot;
    Guess<R> next;
    R change;
};

template <class R>
Trial<R> tried(Guess<R> guess, const Aim<R> &aim, const Place<R> &start, double best_step,
               Unlocked &unlocked) {
    constexpr double LARGEST_TURN = 0.5;   // as a tangent
    constexpr double LARGEST_DELAY = 0.15; // as a share of the time
    guess.divide_into(best_step);
    auto flow = launched(aim, start.heading(guess.azimuth), 53);
    const auto solution = flow.series.solve(guess.step);
    const auto node = flow.after(guess.step, solution, guess.count, unlocked);
    const Shot<R> shot(Bearing<R>(aim, flow, node), flow, node);
    const Vector<R> way = way_to_target(aim, shot);
    const R ahead = dot(way, shot.tangent);
    const R aside = dot(way, shot.right);

    // The turn is the miss over the reduced length abreast of the target. Past a conjugate point,
    // where that is negative, it is the largest one towards the target.
    const R radius = larger(shot.reduced_length + shot.turning * ahead, shot.reduced_length / 2);
    const R turn = aside / larger(radius, magnitude(aside) / LARGEST_TURN + 0x1p-60);
    const R delay = ahead * flow.root_J * flow.radius(node)[0] / node.time;
    const R limited_delay = smaller(larger(delay, R(-LARGEST_DELAY)), R(LARGEST_DELAY));
    const auto [imaginary_rate, time_rate] = flow.series.rates(solution);
    const R growth = guess.step * limited_delay / time_rate;
    const Guess<R> next = {turned(guess.azimuth, turn), guess.step + growth, guess.count,
                           solution.zeta.im + imaginary_rate * growth, shot.reduced_length};

    // On a sharp rim the time stays uncertain when the length no longer is.
    const R lag = smaller(magnitude(delay), 64 * magnitude(ahead) / node.s);
    return {shot, next, larger(magnitude(turn), lag)};
}

// Newton's method for the rows that are `wanted`. It tells which of them have reached the target,
// and not past their cut points.
template <class R>
Truth<R> converge(Guess<R> &guess, Truth<R> wanted, const Aim<R> &aim, const Place<R> &start,
                  double best_step, Unlocked &unlocked) {
    constexpr int MOST_SHOTS = 40;
    constexpr double LONGEST_SHOT = 5; // no shortest path is longer than π
    Truth<R> has_arrived = false;
    Truth<R> was_close = false;
    for (int shots = 0; shots < MOST_SHOTS && any(wanted); ++shots) {
        const auto [shot, next, change] = tried(guess, aim, start, best_step, unlocked);
        guess.take(wanted, next);
        // A turn also moves the end along the geodesic, by about the miss. So one more shot follows
        // a close one, unless the miss is tiny already and the cut point is clearly further away.
        const Truth<R> is_close = change < 0x1p-22;
        const Truth<R> is_clear =
            magnitude(shot.miss) < 0x1p-34 && magnitude(shot.margin) > 100 * change;
        const Truth<R> has_converged = is_close && (was_close || is_clear);
        was_close = is_close;
        const Truth<R> is_past = change < 0x1p-10 && shot.margin < -0x1p-30 - 100 * change;
        const Truth<R> is_on_target = norm(shot.offset) < 0x1p-18;
        has_arrived = has_arrived || (wanted && has_converged && is_on_target && !is_past);
        wanted = wanted && !has_converged && !is_past && shot.length < LONGEST_SHOT;
    }
    return has_arrived;
}

// A guess that is right to nearly all its bits. Its steps suit a shot with `plan_bits`.
template <class R>
Guess<R> search(const Aim<R> &aim, const Place<R> &start, const Vector<R> &axes, int plan_bits,
                Unlocked &unlocked) {
    Guess<R> guess = plane_section(aim, start, axes);
    const R time = guess.step;
    const double centre = most(aim.weights[2]) / 2;
    const double step =
        std::min(best_step(most(time), centre, plan_bits), 0.8 * longest_step(centre));

    // A path that the section misses most often runs by the pole that is nearer the two points. A
    // new start gets half the time, so that its first shot is not past its cut point.
    const R north = choose(aim.start[2] + aim.target[2] > 0, R(1), R(-1));
    const Sines<R> compass[] = {{0, north}, {0, -north}, {1, 0}, {-1, 0}};
    Truth<R> is_found = false;
    for (std::size_t restarts = 0;; ++restarts) {
        is_found = is_found || converge(guess, !is_found, aim, start, step, unlocked);
        if (all(is_found)) {
            return guess;
        }
        if (restarts == std::size(compass)) {
            throw Rare{};
        }
        guess.take(!is_found, {compass[restarts], time / 2});
    }
}
