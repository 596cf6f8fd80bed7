// Sorts the values of a column.
#pragma once

#include <cstdint>

#include "numeric/algebra.hpp"

namespace recflow::detail {

/// The rows that are not NaN, by ascending value, and keys that are equal where the values are.
struct Ranking {
    std::vector<std::uint32_t> rows;
    std::vector<std::uint64_t> keys;
};

/// A radix sort, since that can be interrupted.
Ranking ranking_of(const Vector& values, const Job& job);

}  // namespace recflow::detail
