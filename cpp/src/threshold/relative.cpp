#include "threshold/relative.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "series/distances.hpp"
#include "series/kd_order.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

/// They give the mean a relative standard error of about 0.03%.
constexpr std::size_t pairs_for_a_mean = std::size_t{1} << 22U;
constexpr std::size_t terms_a_task = 64;

/// Of `term(index)`, which is a Mean, in an order that the threads do not change.
template <class Term>
double mean_of_all(std::size_t count, std::size_t work_of_a_term, Job job, const Term& term) {
    const std::size_t terms_between_polls = divide_up(work_between_polls, work_of_a_term);
    std::vector<Mean> parts(divide_up(count, terms_a_task));
    job.scattered_blocks(count, terms_a_task, [&](std::size_t begin, std::size_t end, Job& task) {
        for (std::size_t index = begin; index < end; ++index) {
            if (index % terms_between_polls == 0) task.poll();
            parts[begin / terms_a_task].add(term(index));
        }
    });
    Mean all;
    for (const Mean& part : parts) all.add(part);
    return all.value();
}

double mean_distance(const Points& points, const Shape& shape, Job job) {
    return mean_of_all(shape.rows, shape.columns * points.dimension(), job, [&](std::size_t row) {
        const std::size_t first = shape.theiler ? row + 1 : shape.first_column;
        return sum_of_distances(points, row, first, shape.first_column + shape.columns);
    });
}

double sampled_mean_distance(const Points& points, const Shape& shape, Job job) {
    constexpr std::size_t pairs_a_term = 1024;
    return mean_of_all(
        pairs_for_a_mean / pairs_a_term, pairs_a_term * points.dimension(), job,
        [&](std::size_t term) {
            Mean mean;
            for (std::size_t draw = term * pairs_a_term; draw < (term + 1) * pairs_a_term; ++draw) {
                const std::size_t i = scramble(2 * draw) % shape.rows;
                const std::size_t j = shape.first_column + scramble(2 * draw + 1) % shape.columns;
                if (i != j && points.is_present(i) && points.is_present(j))
                    mean.add(points.distance(i, j));
            }
            return mean;
        });
}

/// Some states in the order of a k-d tree, with a box round each of its cells.
struct BoxTree {
    struct Node {
        std::size_t first;
        std::size_t count;
        /// 0 for a leaf. The first child follows its parent.
        std::size_t second_child;
    };

    BoxTree(const Points& points, std::size_t first, std::size_t count, Job job)
        : dimension(points.dimension()) {
        for (std::size_t i = first; i < first + count; ++i) {
            if (points.is_present(i)) members.push_back({0, static_cast<Index>(i), 1});
        }
        require(!members.empty(), "too few states for a relative threshold");
        kd_order(points, members.data(), members.size(), job);
        add(points, 0, members.size());
    }

    const double* lower(std::size_t node) const { return &boxes[2 * dimension * node]; }
    const double* upper(std::size_t node) const { return lower(node) + dimension; }

    void add(const Points& points, std::size_t first, std::size_t count) {
        const std::size_t node = nodes.size();
        nodes.push_back({first, count, 0});
        boxes.insert(boxes.end(), dimension, HUGE_VAL);
        boxes.insert(boxes.end(), dimension, -HUGE_VAL);
        const auto cover = [&](std::size_t c, double low, double high) {
            double* box = &boxes[2 * dimension * node];
            box[c] = std::min(box[c], low);
            box[dimension + c] = std::max(box[dimension + c], high);
        };
        if (count > fan) {
            add(points, first, first_half(count));
            nodes[node].second_child = nodes.size();
            add(points, first + first_half(count), count - first_half(count));
        }
        for (std::size_t c = 0; c < dimension; ++c) {
            for (std::size_t m = first; count <= fan && m < first + count; ++m) {
                const double value = points.coordinates<double>()[c][members[m].state];
                cover(c, value, value);
            }
            if (count <= fan) continue;
            for (const std::size_t child : {node + 1, nodes[node].second_child})
                cover(c, lower(child)[c], upper(child)[c]);
        }
    }

    std::size_t dimension;
    std::vector<Member> members;
    std::vector<Node> nodes;
    std::vector<double> boxes;
};

/// Branch and bound on two trees. Rounding is monotonic, so a bound on keys holds as computed.
struct Farthest {
    const Points& points;
    const BoxTree& rows;
    const BoxTree& columns;
    const Job& job;
    double key = 0;
    std::size_t visits = 0;

    double bound(std::size_t a, std::size_t b) const {
        return key_of(points.metric(), points.dimension(), [&](std::size_t c) {
            return std::max(rows.upper(a)[c] - columns.lower(b)[c],
                            columns.upper(b)[c] - rows.lower(a)[c]);
        });
    }

    void visit(std::size_t a, std::size_t b) {
        if (++visits % 256 == 0) job.poll();
        const BoxTree::Node one = rows.nodes[a];
        const BoxTree::Node other = columns.nodes[b];
        if (std::max(one.count, other.count) <= fan) {
            for (std::size_t i = one.first; i < one.first + one.count; ++i) {
                for (std::size_t j = other.first; j < other.first + other.count; ++j)
                    key =
                        std::max(key, points.key(rows.members[i].state, columns.members[j].state));
            }
            return;
        }
        using Pair = std::array<std::size_t, 2>;
        const bool parts_rows = one.count >= other.count;
        Pair wider = parts_rows ? Pair{a + 1, b} : Pair{a, b + 1};
        Pair narrower = parts_rows ? Pair{one.second_child, b} : Pair{a, other.second_child};
        if (bound(wider[0], wider[1]) < bound(narrower[0], narrower[1])) std::swap(wider, narrower);
        for (const Pair& pair : {wider, narrower}) {
            if (bound(pair[0], pair[1]) > key) visit(pair[0], pair[1]);
        }
    }
};

double largest_distance(const Points& points, const Shape& shape, Job job) {
    const BoxTree rows(points, 0, shape.rows, job.part(0));
    std::optional<BoxTree> columns;
    if (!shape.theiler) columns.emplace(points, shape.first_column, shape.columns, job.part(0));
    Farthest search{points, rows, columns ? *columns : rows, job};
    search.visit(0, 0);
    return distance_of(points.metric(), search.key);
}

}  // namespace

double pooled_deviation(const std::vector<Series>& columns, const Job& job) {
    const auto each = [&](const auto& take) {
        for (const Series& column : columns) {
            for (std::size_t t = 0; t < column.length(); ++t) {
                job.poll_at(t);
                take(column(t, 0));
            }
        }
    };
    double largest = std::numeric_limits<double>::min();
    each([&](double value) { largest = std::max(largest, std::abs(value)); });
    const double scale = std::ldexp(1.0, -std::ilogb(largest));  // which keeps the squares finite
    Mean mean;
    Mean square;
    each([&](double value) { mean.add(value * scale); });
    each([&, centre = mean.value()](double value) {
        square.add((value * scale - centre) * (value * scale - centre));
    });
    return std::sqrt(square.value()) / scale;
}

PlainRule plain_rule(const ThresholdRule& rule, const Points& points, const Shape& shape,
                     const Options& options, Job job) {
    if (rule.kind() != ThresholdRule::Kind::relative) return {rule};
    const Record& record = points.record();
    double unit = 0;
    bool exact = true;
    if (rule.scale() == Scale::deviation) {
        std::vector<Series> columns;
        for (const std::size_t c : points.columns())
            columns.emplace_back(record.exact(c), record.length());
        unit = pooled_deviation(columns, job);
    } else if (rule.scale() == Scale::mean_distance) {
        exact = options.exact.value_or(shape.rows * shape.columns <=
                                       max_states_exact_by_default * max_states_exact_by_default);
        unit = (exact ? mean_distance : sampled_mean_distance)(points, shape, job);
    } else {
        unit = largest_distance(points, shape, job);
    }
    const double threshold = record.to_user_units(rule.value() * unit);
    if (!std::isfinite(threshold))
        throw Refusal(Problem::too_gappy,
                      "too few states for a relative threshold, or too large a one");
    return {ThresholdRule::fixed(threshold), exact};
}

}  // namespace recflow::detail
