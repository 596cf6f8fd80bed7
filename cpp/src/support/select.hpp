// Selection by rank, without branches on the data and open to interruption.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <limits>

#include "support/bits.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

/// Ranks after every distance.
constexpr double infinity = std::numeric_limits<double>::infinity();

/// Moves the items that pass the test to the front, and returns the end of those.
template <class Item, class Test>
Item* move_to_front(Item* first, Item* last, const Test& test, const Job& job) {
    constexpr std::ptrdiff_t stretch = 262144;
    Item* front = first;
    while (first != last) {
        for (Item* stop = first + std::min(stretch, last - first); first != stop; ++first) {
            // Whole-item copies: one stored in parts would stall the load that follows it.
            const bool passes = test(*first);
            unsigned char item[sizeof(Item)];
            std::memcpy(item, first, sizeof(Item));
            std::memmove(first, front, sizeof(Item));
            std::memcpy(front, item, sizeof(Item));
            front += passes ? 1 : 0;
        }
        if (first != last) job.poll();
    }
    return front;
}

/// As std::nth_element, ordering by `key(item)`, which is never NaN.
template <class Item, class Key>
void select_nth(Item* first, Item* nth, Item* last, const Key& key, const Job& job) {
    while (last - first > 1) {
        const auto size = static_cast<std::uint64_t>(last - first);
        const std::uint64_t random = scramble(size);
        const auto pick = [&](unsigned shift) {
            return key(first[(((random >> shift) & 0x1FFFFFU) * size) >> 21U]);
        };
        const double a = pick(0);
        const double b = pick(21);
        const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), pick(42)));
        const auto is_less = [&](const Item& item) { return key(item) < pivot; };
        Item* split = move_to_front(first, last, is_less, job);
        if (split == first) {  // the pivot is the least key: set its ties aside
            const auto ties = [&](const Item& item) { return key(item) <= pivot; };
            split = move_to_front(first, last, ties, job);
            if (nth < split) return;
        }
        (nth < split ? last : first) = split;
    }
}

/// The value of the given rank, which is also put in its place.
inline double select_value(double* values, std::size_t count, std::size_t rank, const Job& job) {
    select_nth(values, values + rank, values + count, [](double value) { return value; }, job);
    return values[rank];
}

}  // namespace recflow::detail
