// A node's links are a row of bits, of which only the words that are not empty are kept. Nodes are
// numbered along a k-d tree, so that neighbours share few words. The triangles at a node are then
// the bits that its row has in common with those of its neighbours.
#include "lines/network.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <list>
#include <mutex>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/dispatch.hpp"
#include "lines/sparse.hpp"
#include "plot/work.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

constexpr double bytes_a_word = sizeof(std::uint64_t) + sizeof(Index);
constexpr const char* too_many_links =
    "the network's links would pass the limit of 2 GiB; sample it with a precision, or lower the "
    "rate";
constexpr const char* needs_symmetry =
    "a network needs a symmetric plot, so no cross plot and no fixed number of neighbours";
constexpr std::size_t first_nodes_sampled = 256;
constexpr std::size_t pairs_a_node = 512;

/// The rows of some nodes, end to end.
struct Shelf {
    std::vector<Index> places;
    std::vector<std::uint64_t> words;
};

struct Links {
    const Shelf* shelf = nullptr;
    std::size_t first = 0;
    /// The words that hold the neighbours with lower numbers, which come first; and all its words.
    Index lower = 0;
    Index count = 0;

    /// Words come in ascending order. The node's own is kept as two.
    void add(Shelf& own, std::size_t node, std::size_t place, std::uint64_t word) {
        if (count == 0) *this = {&own, own.words.size(), 0, 0};
        const std::uint64_t below = word & low_bits(node - std::min(node, 64 * place));
        for (const std::uint64_t part : {below, word ^ below}) {
            if (part == 0) continue;
            own.places.push_back(static_cast<Index>(place));
            own.words.push_back(part);
            ++count;
        }
        lower += below != 0 ? 1U : 0U;
    }
};

/// The cells of a row's word that lie outside the Theiler window.
std::uint64_t counted_in(const Shape& shape, std::size_t row, std::size_t place) {
    const std::size_t reach = shape.theiler.value_or(0);
    const auto before = [&](std::size_t column) {
        return low_bits(column - std::min(column, 64 * place));
    };
    return ~before(row + reach + 1) | before(row - std::min(row, reach));
}

double pairs_among(double degree) { return degree * (degree - 1) / 2; }

/// `state_of(node)` gives each node's state.
template <class StateOf>
Network count_triangles(const std::vector<Links>& links, const Frame& frame,
                        const StateOf& state_of, Job job) {
    const std::size_t size = frame.shape().rows;
    Network network;
    network.nodes.resize(size);
    std::iota(network.nodes.begin(), network.nodes.end(), 0);
    network.degree.resize(size);
    network.clustering.resize(size);
    const auto shared_bits = bit_kernels_in_use().shared_bits;
    job.scattered_blocks(
        links.size(), std::max<std::size_t>(128, size / 1024),
        [&](std::size_t begin, std::size_t end, Job& task) {
            std::vector<std::uint64_t> dense(size / 64 + 1);
            for (std::size_t node = begin; node < end; ++node) {
                const Links& own = links[node];
                if (own.count == 0) continue;
                if (own.count > 64) task.poll();
                const Index* places = &own.shelf->places[own.first];
                const std::uint64_t* words = &own.shelf->words[own.first];
                for (std::size_t k = 0; k < own.count; ++k) dense[places[k]] |= words[k];
                std::uint64_t triangles = 0;
                std::int64_t degree = 0;
                for (std::size_t k = 0; k < own.count; ++k) {
                    for (std::uint64_t left = words[k]; left != 0; left &= left - 1, ++degree) {
                        const Links& other = links[std::size_t{64} * places[k] + lowest_bit(left)];
                        triangles += shared_bits(dense.data(), &other.shelf->places[other.first],
                                                 &other.shelf->words[other.first], other.lower);
                    }
                }
                for (std::size_t k = 0; k < own.count; ++k) dense[places[k]] = 0;
                network.degree[state_of(node)] = degree;
                network.clustering[state_of(node)] = static_cast<double>(triangles);
            }
        });
    Mean closed;
    Mean clustering;
    for (std::size_t i = 0; i < size; ++i) {
        const double pairs = pairs_among(static_cast<double>(network.degree[i]));
        closed.add(Mean{network.clustering[i], pairs});
        network.clustering[i] /= std::max(pairs, 1.0);
        if (frame.is_present(i)) clustering.add(network.clustering[i]);
    }
    network.transitivity = closed.value();
    network.mean_clustering = clustering.value();
    return network;
}

Network whole_network(const ThresholdedPlot& thresholded, Job job) {
    const Plot& plot = thresholded.plot();
    const Shape& shape = plot.shape();
    const double cells = static_cast<double>(shape.rows) * static_cast<double>(shape.rows);
    require(cells / 64 * bytes_a_word <= max_link_bytes ||
                sampled_share(plot, 100'000) * cells / 64 * bytes_a_word <= max_link_bytes,
            Problem::too_large, too_many_links);
    const std::size_t present = plot.factors()[0].points().present();
    require(present > 0, Problem::too_gappy, "no state is left without the missing values");
    const Index* states = thresholded.tree(job.part(0)).begin(0);
    std::vector<Index> node_of(shape.rows);
    for (std::size_t node = 0; node < present; ++node)
        node_of[states[node]] = static_cast<Index>(node);
    std::vector<Links> links(present);
    std::list<Shelf> shelves;
    std::mutex mutex;
    std::atomic<std::size_t> held{0};
    const NetworkWork work = work_of_network(plot);
    each_stretch(
        thresholded, job.part(share_of(work.links, work.triangles)), [&](const auto& visit) {
            Shelf& shelf = [&]() -> Shelf& {
                const std::lock_guard<std::mutex> lock(mutex);
                return shelves.emplace_back();
            }();
            std::vector<std::uint64_t> dense(shape.words());
            std::vector<Index> used;
            visit([&](std::size_t row, const std::vector<Index>& columns) {
                used.resize(columns.size() + 1);
                std::size_t count = 0;
                for (const Index j : columns) {
                    if (shape.in_window(row, j)) continue;
                    used[count] = node_of[j] / 64;
                    count += dense[node_of[j] / 64] == 0 ? 1U : 0U;
                    dense[node_of[j] / 64] |= std::uint64_t{1} << node_of[j] % 64;
                }
                used.resize(count);
                std::sort(used.begin(), used.end());
                for (const Index w : used)
                    links[node_of[row]].add(shelf, node_of[row], w, std::exchange(dense[w], 0));
                require(static_cast<double>(held += count) * bytes_a_word <= max_link_bytes,
                        Problem::too_large, too_many_links);
            });
            shelf.places.shrink_to_fit();
            shelf.words.shrink_to_fit();
        });
    return count_triangles(
        links, plot.frame(), [&](std::size_t node) { return states[node]; }, job);
}

/// A node's degree, and its clustering from some pairs of its neighbours.
void sample_node(const Plot& plot, std::size_t row, std::int64_t& degree, double& clustering) {
    const Shape& shape = plot.shape();
    RowReader reader(plot);
    std::vector<std::uint64_t> bits(tile_words);
    std::vector<Index> neighbors;
    for (std::size_t word = 0; word < shape.words(); word += tile_words) {
        const Tile tile = Tile::at(word, shape);
        reader.read(row, tile, bits.data());
        for (std::size_t w = 0; w < tile.words; ++w) {
            for (std::uint64_t left = bits[w]; left != 0; left &= left - 1) {
                const std::size_t j = 64 * (word + w) + lowest_bit(left);
                if (!shape.in_window(row, j)) neighbors.push_back(static_cast<Index>(j));
            }
        }
    }
    const std::size_t count = neighbors.size();
    std::size_t linked = 0;
    for (std::size_t draw = 0; count > 1 && draw < pairs_a_node; ++draw) {
        const std::uint64_t random = scramble(row * pairs_a_node + draw);
        const std::size_t a = random % count;
        const Index other = neighbors[(a + 1 + scramble(random) % (count - 1)) % count];
        linked +=
            !shape.in_window(neighbors[a], other) && plot.recurs(neighbors[a], other) ? 1U : 0U;
    }
    degree = static_cast<std::int64_t>(count);
    clustering = static_cast<double>(linked) / pairs_a_node;
}

/// Nothing if counting all of it would cost little more. The error is that of a ratio estimator.
std::optional<Network> sampled_network(const Plot& plot, double precision, Job& job) {
    const std::size_t size = plot.shape().rows;
    double share = 0;  // of the next round, in all the work that seems left
    for (std::size_t wanted = first_nodes_sampled; 16 * wanted <= size; wanted *= 4) {
        Network network;
        for (std::size_t k = 0; k < wanted; ++k) {
            const std::size_t row = k * size / wanted + scramble(k) % (size / wanted);
            if (plot.frame().is_present(row))
                network.nodes.push_back(static_cast<std::int64_t>(row));
        }
        const std::size_t count = network.nodes.size();
        network.degree.resize(count);
        network.clustering.resize(count);
        job.part(share).each(count, [&](std::size_t k, Job&) {
            sample_node(plot, static_cast<std::size_t>(network.nodes[k]), network.degree[k],
                        network.clustering[k]);
        });
        Mean closed;
        Mean clustering;
        for (std::size_t k = 0; k < count; ++k) {
            const double pairs = pairs_among(static_cast<double>(network.degree[k]));
            closed.add(Mean{network.clustering[k] * pairs, pairs});
            clustering.add(network.clustering[k]);
        }
        network.transitivity = closed.value();
        network.mean_clustering = clustering.value();
        double squares = 0;
        for (std::size_t k = 0; k < count; ++k) {
            const double miss = (network.clustering[k] - closed.value()) *
                                pairs_among(static_cast<double>(network.degree[k]));
            squares += miss * miss;
        }
        network.error = std::sqrt(squares) / closed.count;
        if (2 * count > first_nodes_sampled && *network.error <= precision * network.transitivity)
            return network;
        const double excess = *network.error / (precision * network.transitivity);
        const double needed = static_cast<double>(wanted) * excess * excess;
        share = 16 * needed <= static_cast<double>(size) ? std::min(0.9, 2 / (excess * excess)) : 0;
    }
    return std::nullopt;
}

}  // namespace

NetworkWork work_of_network(const Plot& plot) {
    // Each link meets the links of its other end, most of a word at a time.
    constexpr double work_of_two_links = 0.2;
    const auto nodes = static_cast<double>(plot.shape().rows);
    const double degree = nodes * sampled_share(plot, 2000);
    return {work_of_search(plot), nodes * work_of_two_links * degree * degree};
}

void check_network(const Recipe& recipe) {
    require(recipe.kind != PlotKind::cross &&
                recipe.options.rule.kind() != ThresholdRule::Kind::neighbors,
            needs_symmetry);
}

Network network_of(const SmallPlot& plot, const Frame& frame, Job job) {
    const Shape& shape = frame.shape();
    Shelf shelf;
    std::vector<Links> links(shape.rows);
    for (std::size_t i = 0; i < shape.rows; ++i) {
        for (std::size_t w = 0; w < shape.words(); ++w)
            links[i].add(shelf, i, w, plot.row(i)[w] & counted_in(shape, i, w));
    }
    if (shape.rows < 1000) job.use_one_thread();
    return count_triangles(links, frame, [](std::size_t node) { return node; }, job);
}

Network network_of(const GivenPlot& plot, Job job) {
    require(plot.shape().symmetric, needs_symmetry);
    Shelf shelf;
    std::vector<Links> links(plot.size());
    for (std::size_t i = 0; i < plot.size(); ++i) {
        for (const Word& word : plot.row(i))
            links[i].add(shelf, i, word.place, word.bits & counted_in(plot.shape(), i, word.place));
    }
    return count_triangles(links, plot.frame(), [](std::size_t node) { return node; }, job);
}

Network network_of(const ThresholdedPlot& thresholded, const Options& options, Job job) {
    std::optional<Network> sample;
    if (options.precision) sample = sampled_network(thresholded.plot(), *options.precision, job);
    return sample ? std::move(*sample) : whole_network(thresholded, job);
}

}  // namespace detail

Network recurrence_network(const States& states, const Options& options,
                           const Execution& execution) {
    using namespace detail;
    const Recipe recipe{PlotKind::single, states.embedding(), states.embedding(), options};
    recipe.check();
    check_network(recipe);
    Monitor monitor(execution);
    Job job(monitor);
    const PlotStates source(recipe, states.series(), states.series(),
                            job.part(share_of_loading(recipe)));
    const double rest = work_of_a_lone_cell * cells_in(source.shape());  // at a usual rate
    const ThresholdedPlot thresholded(source, options,
                                      job.part(share_of_thresholds(source, options, rest)));
    Network network = network_of(thresholded, options, job);
    network.threshold = thresholded.thresholds().report();
    return network;
}

}  // namespace recflow
