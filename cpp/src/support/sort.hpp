// A stable sort that needs no temporary buffer, which some standard libraries deprecate.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace recflow::detail {

/// By ascending `key(place)`, and equals in their old order.
template <class T, class Key>
std::vector<T> sorted_by(const std::vector<T>& items, const Key& key) {
    std::vector<std::size_t> order(items.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair{key(a), a} < std::pair{key(b), b};
    });
    std::vector<T> sorted;
    sorted.reserve(items.size());
    for (const std::size_t place : order) sorted.push_back(items[place]);
    return sorted;
}

}  // namespace recflow::detail
