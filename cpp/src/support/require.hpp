#pragma once

#include <stdexcept>

#include "recflow/problem.hpp"

namespace recflow::detail {

/// What is wrong with the data and not with the options, so that a batch can go on.
struct Refusal : std::invalid_argument {
    Refusal(Problem kind, const char* message) : std::invalid_argument(message), problem(kind) {}
    Problem problem;
};

inline void require(bool holds, Problem problem, const char* message) {
    if (!holds) throw Refusal(problem, message);
}

inline void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

}  // namespace recflow::detail
