// Times the library calls of an installed GeographicLib. library_calls.py compiles and runs this.
//
// Arguments: the problem, the bits of an MPFR build, and the three semi-axes. Standard input has
// the rows. The output is the CPU time of a row in seconds, and then a line of answers for each
// row. All text is read before the clock starts, and printed after it stops.
#include <GeographicLib/Triaxial/Cartesian3.hpp>
#include <GeographicLib/Triaxial/Conformal3.hpp>
#include <GeographicLib/Triaxial/Geodesic3.hpp>

#include <algorithm>
#include <array>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using GeographicLib::Math;
using GeographicLib::Triaxial::Cartesian3;
using GeographicLib::Triaxial::Conformal3;
using GeographicLib::Triaxial::Ellipsoid3;
using GeographicLib::Triaxial::Geodesic3;
using Real = Math::real;
using Row = std::vector<Real>;
using Answer = std::array<Real, 3>;

// Quick rows are solved again until this time has passed, and the best pass counts.
constexpr double LEAST_SECONDS = 0.02;

double cpu_seconds() {
    timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

Real number(const std::string &text) {
    std::istringstream stream(text);
    Real value;
    return stream >> value ? value : throw std::runtime_error("not a number: " + text);
}

std::vector<Row> read_rows(std::size_t width) {
    std::vector<Row> rows;
    for (std::string line; std::getline(std::cin, line);) {
        std::istringstream words(line);
        Row &row = rows.emplace_back();
        for (std::string word; words >> word;) {
            row.push_back(number(word));
        }
        if (row.size() != width) {
            throw std::runtime_error("a row needs " + std::to_string(width) + " numbers: " + line);
        }
    }
    return rows.empty() ? throw std::runtime_error("there are no rows") : rows;
}

template <class Solve> void time_rows(std::size_t width, Solve solve) {
    const std::vector<Row> rows = read_rows(width);
    std::vector<Answer> answers(rows.size());
    solve(rows[0], answers[0]); // whatever the library sets up at its first call is not timed
    double best = std::numeric_limits<double>::infinity();
    for (double spent = 0; spent < LEAST_SECONDS;) {
        const double began = cpu_seconds();
        for (std::size_t i = 0; i < rows.size(); ++i) {
            solve(rows[i], answers[i]);
        }
        const double took = cpu_seconds() - began;
        best = std::min(best, took);
        spent += took;
    }
    std::cout << best / rows.size() << '\n' << std::setprecision(Math::digits10() + 3);
    for (const Answer &answer : answers) {
        std::cout << answer[0] << ' ' << answer[1] << ' ' << answer[2] << '\n';
    }
}

// The inputs and the answers are in the order of triaxmp's functions of the same names.
void time_problem(const std::string &problem, const Ellipsoid3 &ellipsoid) {
    constexpr auto SYSTEM = Cartesian3::ELLIPSOIDAL;
    if (problem == "direct") {
        const Geodesic3 geodesic(ellipsoid);
        time_rows(4, [&](const Row &in, Answer &out) {
            geodesic.Direct(in[0], in[1], in[2], in[3], out[0], out[1], out[2]);
        });
    } else if (problem == "inverse") {
        const Geodesic3 geodesic(ellipsoid);
        time_rows(4, [&](const Row &in, Answer &out) {
            geodesic.Inverse(in[0], in[1], in[2], in[3], out[0], out[1], out[2]);
        });
    } else if (problem == "to_cartesian") {
        const Cartesian3 cartesian(ellipsoid);
        time_rows(3, [&](const Row &in, Answer &out) {
            cartesian.anytocart(SYSTEM, in[0], in[1], in[2], out);
        });
    } else if (problem == "from_cartesian") {
        const Cartesian3 cartesian(ellipsoid);
        time_rows(3, [&](const Row &in, Answer &out) {
            cartesian.carttoany({in[0], in[1], in[2]}, SYSTEM, out[0], out[1], out[2]);
        });
    } else if (problem == "project") {
        const Conformal3 map(ellipsoid);
        time_rows(2, [&](const Row &in, Answer &out) {
            map.Forward(in[0], in[1], out[0], out[1], out[2]);
        });
    } else if (problem == "unproject") {
        const Conformal3 map(ellipsoid);
        time_rows(2, [&](const Row &in, Answer &out) {
            map.Reverse(in[0], in[1], out[0], out[1], out[2]);
        });
    } else {
        throw std::runtime_error("no such problem: " + problem);
    }
}

} // namespace

int main(int count, char **arguments) {
    try {
        if (count != 6) {
            throw std::runtime_error("the arguments are PROBLEM BITS AX AY B");
        }
        Math::set_digits(std::stoi(arguments[2]));
        const Ellipsoid3 ellipsoid(number(arguments[3]), number(arguments[4]),
                                   number(arguments[5]));
        time_problem(arguments[1], ellipsoid);
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
