#include "neighbors/forecast.hpp"

#include <cmath>

#include "neighbors/search.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

void set_squared_errors(const Series& futures, std::size_t row,
                        const std::vector<Neighbor>& neighbors, double* squares) {
    for (std::size_t ahead = 0; ahead < futures.columns(); ++ahead) {
        Mean forecast;
        for (const Neighbor& neighbor : neighbors) forecast.add(futures(neighbor.state, ahead));
        const double error = forecast.value() - futures(row, ahead);
        squares[ahead] = error * error;
    }
}

}  // namespace

std::vector<double> forecast_errors(const Series& pool, const std::vector<Embedding>& embeddings,
                                    const Series& futures, const std::vector<Question>& questions,
                                    std::size_t k, const Execution& execution) {
    require(futures.length() == pool.length() && k > 0, "the futures do not match the pool");
    Monitor monitor(execution);
    Job job(monitor);
    const Record record(pool, true, job.part(0));
    std::vector<double> errors(embeddings.size() * questions.size() * futures.columns(),
                               std::nan(""));
    job.each(embeddings.size(), [&](std::size_t e, Job& task) {
        const Points points(record, embeddings[e], Metric::euclidean, task);
        if (points.present() <= k) return;
        const NeighborTree tree(points, task.part(0));
        Nearest nearest(Metric::euclidean, k);
        std::vector<double> state(points.dimension());
        for (std::size_t q = 0; q < questions.size(); ++q) {
            if (q % 64 == 0) task.poll();
            const std::size_t row = questions[q].row;
            require(row < points.size(), "a question is not in the pool");
            if (!points.is_present(row)) continue;
            for (std::size_t c = 0; c < state.size(); ++c)
                state[c] = points.coordinates<double>()[c][row];
            nearest.clear();
            tree.search(state.data(), questions[q].barred, nearest);
            const std::vector<Neighbor>& found = nearest.in_order();
            if (found.size() < k) continue;
            set_squared_errors(futures, row, found,
                               &errors[(e * questions.size() + q) * futures.columns()]);
        }
    });
    return errors;
}

}  // namespace recflow::detail
