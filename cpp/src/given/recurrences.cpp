#include "given/recurrences.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/require.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t rows_a_task = 64;

void require_symmetric(const std::vector<WordRow>& rows, Job job) {
    const auto check = [&](std::size_t i, std::size_t j) {
        if (has_cell(rows[j], i)) return;
        throw std::invalid_argument(
            "the matrix is not symmetric: " + name_of_cell(i, j) + " recurs, but " +
            name_of_cell(j, i) +
            " does not. A cross plot is not taken; for a fixed number of neighbours, pass the "
            "distances to rqa with neighbors=");
    };
    job.use_one_thread();  // so that the cell named is the first
    job.blocks(rows.size(), rows_a_task, [&](std::size_t begin, std::size_t end, Job&) {
        for (std::size_t i = begin; i < end; ++i)
            each_cell(rows[i], 0, [&](std::size_t j) { check(i, j); });
    });
}

void add_own_cell(WordRow& row, std::size_t i) {
    auto word = row.begin() + (word_from(row, i / 64) - row.cbegin());
    if (word == row.end() || word->place != i / 64)
        word = row.insert(word, {static_cast<Index>(i / 64), 0});
    word->bits |= std::uint64_t{1} << i % 64;
}

/// `read(i, row)` adds the cells of a row.
template <class Read>
std::unique_ptr<GivenPlot> plot_of_rows(std::size_t size, const Options& options, Job job,
                                        const Read& read) {
    std::vector<WordRow> rows(size);
    job.part(0.5).blocks(size, rows_a_task, [&](std::size_t begin, std::size_t end, Job&) {
        for (std::size_t i = begin; i < end; ++i) read(i, rows[i]);
    });
    require_symmetric(rows, job.part(1));
    bool has_diagonal = false;
    for (std::size_t i = 0; i < size && !has_diagonal; ++i) has_diagonal = has_cell(rows[i], i);
    for (std::size_t i = 0; i < size; ++i) {
        if (!has_diagonal || !rows[i].empty()) {
            add_own_cell(rows[i], i);
        } else if (!options.omit_missing) {
            throw std::invalid_argument(
                "state " + std::to_string(i) +
                " does not even recur with itself, so it is missing; pass nan_policy='omit' to "
                "leave those out");
        }
    }
    return std::make_unique<GivenPlot>(std::move(rows), std::nan(""), options, job);
}

}  // namespace

std::unique_ptr<GivenPlot> plot_of_recurrences(const bool* cells, std::size_t size,
                                               const Options& options, Job job) {
    // As bytes, since a view of other bytes as booleans may hold more than 0 and 1.
    const auto* bytes = reinterpret_cast<const unsigned char*>(cells);
    return plot_of_rows(size, options, job, [&](std::size_t i, WordRow& row) {
        for (std::size_t first = 0; first < size; first += 64) {
            std::uint64_t bits = 0;
            for (std::size_t b = 0; b < std::min<std::size_t>(64, size - first); ++b)
                bits |= std::uint64_t{bytes[i * size + first + b] != 0} << b;
            if (bits != 0) row.push_back({static_cast<Index>(first / 64), bits});
        }
    });
}

std::unique_ptr<GivenPlot> plot_of_recurrences(const std::int64_t* starts,
                                               const std::int64_t* columns, std::size_t size,
                                               const Options& options, Job job) {
    return plot_of_rows(size, options, job, [&](std::size_t i, WordRow& row) {
        for (std::int64_t at = starts[i], before = -1; at < starts[i + 1]; before = columns[at++]) {
            require(columns[at] > before && columns[at] < static_cast<std::int64_t>(size),
                    "the columns of the sparse matrix are out of order, or out of range");
            add_cell(row, static_cast<std::size_t>(columns[at]));
        }
    });
}

}  // namespace recflow::detail
