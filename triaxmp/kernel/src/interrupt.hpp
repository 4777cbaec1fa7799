// Long work runs without Python's lock, and takes it now and then to let Ctrl-C through.
#pragma once

#include "library.hpp"

#include <cfenv>
#include <chrono>
#include <unistd.h>

// A Python exception is set.
struct Python_error {};

class Unlocked {
    using Clock = std::chrono::steady_clock;
    PyThreadState *state = PyEval_SaveThread();
    Clock::time_point polled = Clock::now();

    // Up to Python 3.13, a daemon thread that asks for the lock at exit is ended by unwinding its
    // stack, which would abort the process in a destructor. So it waits here for the exit.
    void lock() noexcept {
        try {
            PyEval_RestoreThread(state);
        } catch (...) {
            for (;;) {
                pause();
            }
        }
    }

  public:
    ~Unlocked() { lock(); }

    void poll() {
        if (Clock::now() - polled > std::chrono::milliseconds(50)) {
            // A signal's handler may clear the flags that show that a double has left its range.
            std::fenv_t environment;
            std::fegetenv(&environment);
            lock();
            const int failed = PyErr_CheckSignals();
            state = PyEval_SaveThread();
            polled = Clock::now();
            std::fesetenv(&environment);
            if (failed) {
                throw Python_error{};
            }
        }
    }

    // For a loop whose steps are too short to read the clock in each.
    void poll_at(long steps_done) {
        if (steps_done % 256 == 0) {
            poll();
        }
    }
};
