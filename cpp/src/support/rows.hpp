// Loops over the rows of a long series, on all of a job's threads.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "support/bits.hpp"
#include "support/parallel.hpp"

namespace recflow::detail {

/// The blocks do not depend on the threads, so neither do sums over them.
constexpr std::size_t rows_a_block = 32768;

/// Calls `work(begin, end, job)` for each block of rows.
template <class Work>
void each_block(std::size_t rows, const Job& job, const Work& work) {
    if (rows <= rows_a_block) return work(std::size_t{0}, rows, job);
    Job(job).part(0).blocks(rows, rows_a_block, work);
}

/// The total of what `add(begin, end, sums, job)` adds to `count` sums for each block.
template <class Add>
std::vector<double> block_sums(std::size_t rows, std::size_t count, const Job& job,
                               const Add& add) {
    std::vector<std::vector<double>> parts(rows == 0 ? 1 : divide_up(rows, rows_a_block));
    each_block(rows, job, [&](std::size_t begin, std::size_t end, const Job& task) {
        parts[begin / rows_a_block].resize(count);
        add(begin, end, parts[begin / rows_a_block].data(), task);
    });
    for (std::size_t part = 1; part < parts.size(); ++part) {
        for (std::size_t k = 0; k < count; ++k) parts[0][k] += parts[part][k];
    }
    return std::move(parts[0]);
}

/// Runs tasks that each work on so many rows. Long ones take turns and share the threads by
/// blocks, so that their memory does not grow with the threads.
inline void each_long_task(std::size_t count, std::size_t rows, Job job,
                           const std::function<void(std::size_t, Job&)>& task) {
    if (rows > 8 * rows_a_block) {
        job.each_in_turn(count, task);
    } else {
        job.each(count, task);
    }
}

}  // namespace recflow::detail
