#include "series/distinct.hpp"

#include <algorithm>

#include "support/bits.hpp"

namespace recflow::detail {

Groups group_identical(const Points& points, const Job& job) {
    constexpr Index vacant = ~Index{0};
    const double* const* first = points.coordinates<double>();
    const double* const* last = first + points.dimension();
    std::size_t slots = 2;
    while (slots < points.present() + points.present() / 2 + 1) slots *= 2;
    const Buffer<Index> table(slots);
    for (std::size_t slot = 0; slot < slots; ++slot) {
        job.poll_at(slot);
        table[slot] = vacant;
    }

    Groups groups;
    groups.first.reserve(points.present());
    groups.size.reserve(points.present());
    groups.of.reserve(points.present());
    for (std::size_t rank = 0; rank < points.present(); ++rank) {
        job.poll_at(rank);
        const Index i = points.nth_present(rank);
        std::uint64_t hash = 0;
        std::for_each(first, last, [&](const double* values) {
            hash = scramble(hash ^ bit_cast<std::uint64_t>(values[i]));
        });
        const auto holds_state = [&](Index group) {
            const Index j = groups.first[group];
            return std::all_of(first, last, [&](const double* at) { return at[i] == at[j]; });
        };
        std::size_t slot = hash & (slots - 1);
        while (table[slot] != vacant && !holds_state(table[slot])) slot = (slot + 1) & (slots - 1);
        if (table[slot] == vacant) {
            table[slot] = static_cast<Index>(groups.first.size());
            groups.first.push_back(i);
            groups.size.push_back(0);
        }
        ++groups.size[table[slot]];
        groups.of.push_back(table[slot]);
    }
    return groups;
}

}  // namespace recflow::detail
