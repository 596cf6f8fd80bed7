#include "plot/diagonals.hpp"

#include <atomic>

#include "plot/front.hpp"

namespace recflow::detail {

std::uint64_t count_recurrent(const Points& points, double threshold, Diagonals diagonals,
                              Job job) {
    std::atomic<std::uint64_t> total{0};
    each_block_of_diagonals(diagonals, job, [&](Diagonals block, const Job& task) {
        Front<double> front(points, threshold, task);
        front.start(block);
        std::uint64_t cells = 0;
        for (std::size_t row = 0; front.reach(row, [](Index) {}); row += chunk_rows) {
            front.sweep(row, [&](const Hit& hit) { cells += count_bits(hit.rows); });
        }
        total += cells;
    });
    return total;
}

}  // namespace recflow::detail
