// A result that may take gigabytes, made without holding up Ctrl-C.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <vector>

#include "support/parallel.hpp"

namespace recflow::detail {

/// A row-major table of one value. It has at least one column.
template <class T>
std::vector<T> filled(std::size_t rows, std::size_t columns, T value, const Job& job) {
    std::vector<T> table;
    if (rows > table.max_size() / columns) throw std::bad_alloc();
    const std::size_t size = rows * columns;
    table.reserve(size);
    while (table.size() < size) {
        if (!table.empty()) job.poll();
        table.resize(std::min(size, table.size() + work_between_polls), value);
    }
    return table;
}

}  // namespace recflow::detail
