#include "neighbors/count_in_rows.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "kernels/dispatch.hpp"

namespace recflow::detail {
namespace {

/// Gathers keys until there are enough to rank together.
class RowCounter {
public:
    RowCounter(const Points& points, CountTable& table, const Job& job)
        : points_(points),
          table_(table),
          job_(job),
          kernels_(active_kernels(points.metric())),
          by_rank_(table.beyond() + 1) {}

    /// A present state against the states from `first` to before `last`.
    void compare(std::size_t state, std::size_t first, std::size_t last) {
        while (first < last) {
            const std::size_t count = std::min(last - first, room - held_);
            double* keys = &keys_[held_];
            kernels_.exact.row_keys(
                {points_.coordinates<double>(), points_.dimension(), state, first, count}, keys);
            for (std::size_t k = 0; points_.has_missing() && k < count; ++k) {
                if (!points_.is_present(first + k)) keys[k] = no_key;
            }
            first += count;
            held_ += count;
            if (held_ == room) rank();
        }
    }

    /// Hands over the pairs since the last time.
    void add_to_table(std::size_t state, std::int64_t times) {
        rank();
        table_.add(state, by_rank_, times);
    }

private:
    static constexpr std::size_t room = 1024;
    static constexpr double no_key = std::numeric_limits<double>::quiet_NaN();

    void rank() {
        std::fill_n(&keys_[held_], keys_together, no_key);
        kernels_.ranks.rank_keys(keys_.data(), held_, table_.limits(), table_.beyond(),
                                 by_rank_.data());
        unpolled_ += held_ * points_.dimension() + table_.beyond();
        held_ = 0;
        if (unpolled_ > work_between_polls) {
            unpolled_ = 0;
            job_.poll();
        }
    }

    const Points& points_;
    CountTable& table_;
    const Job& job_;
    const MetricKernels& kernels_;
    std::vector<std::int64_t> by_rank_;
    std::array<double, room + chunk_rows> keys_;
    std::size_t held_ = 0;
    std::size_t unpolled_ = 0;
};

/// Calls `compare(state, counter)` for each present one of the first `rows` states. A row has at
/// most `length` pairs.
template <class Compare>
void count_rows(const Points& points, std::size_t rows, std::size_t length, std::int64_t times,
                CountTable& table, Job job, const Compare& compare) {
    constexpr std::size_t work_in_a_task = 4 * work_between_polls;
    const std::size_t block = divide_up(work_in_a_task, (length + chunk_rows) * points.dimension());
    job.scattered_blocks(rows, block, [&](std::size_t begin, std::size_t end, Job& task) {
        RowCounter counter(points, table, task);
        for (std::size_t i = begin; i < end; ++i) {
            if (!points.is_present(i)) continue;
            compare(i, counter);
            if (table.is_per_state()) counter.add_to_table(i, times);
        }
        if (!table.is_per_state()) counter.add_to_table(0, times);
    });
}

}  // namespace

void count_diagonals(const Points& points, std::size_t nearest, std::size_t farthest,
                     std::int64_t times, CountTable& table, Job job) {
    const std::size_t n = points.size();
    if (nearest > farthest) return;
    // In a total, a pair stands for its mirror image too.
    count_rows(points, n, farthest - nearest + 1, table.is_per_state() ? times : 2 * times, table,
               job, [&](std::size_t i, RowCounter& counter) {
                   if (table.is_per_state() && i >= nearest)
                       counter.compare(i, i - std::min(i, farthest), i - nearest + 1);
                   counter.compare(i, i + nearest, std::min(n, i + farthest + 1));
               });
}

void count_rectangle(const Points& points, std::size_t rows, CountTable& table, Job job) {
    count_rows(
        points, rows, points.size() - rows, 1, table, job,
        [&](std::size_t i, RowCounter& counter) { counter.compare(i, rows, points.size()); });
}

}  // namespace recflow::detail
