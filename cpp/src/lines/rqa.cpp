#include "lines/rqa.hpp"

#include <mutex>

#include "lines/profile.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

/// Smaller tasks would spend their time on the lines that cross their borders.
constexpr std::size_t fewest_rows_a_task = 512;

std::size_t longest_in(const std::map<std::size_t, double>& counts) {
    return counts.empty() ? 0 : counts.rbegin()->first;
}

std::vector<std::uint64_t> spread_out(const std::map<std::size_t, double>& counts,
                                      std::uint64_t factor) {
    std::vector<std::uint64_t> all(longest_in(counts) + 1);
    for (const auto& [length, count] : counts)
        all[length] = factor * static_cast<std::uint64_t>(std::llround(count));
    return all;
}

/// `cells` are for the diagonals from the place `first` on. Counts below 2^53 are exact as doubles.
Rqa assemble(const Subject& subject, const Estimate& lines, std::size_t first,
             const std::vector<Index>& cells, const LineOptions& options, const Job& job) {
    const Shape& shape = subject.plot()->shape();
    Rqa found;
    static_cast<RqaSummary&>(found) =
        summary_of(subject, lines, counted_cells(*subject.plot(), job), options);
    found.diagonals = spread_out(lines.diagonals, shape.theiler ? 2 : 1);
    found.verticals = spread_out(lines.verticals, 1);
    found.recurrence_times = spread_out(lines.gaps, 1);
    found.profile = rates_of(*subject.plot(), first, cells, job);
    found.first_lag = static_cast<std::int64_t>(least_diagonal(shape) + first) -
                      static_cast<std::int64_t>(shape.first_column);
    if (subject.thresholds().size() > 1) found.second_threshold = subject.thresholds()[1];
    return found;
}

}  // namespace

void check_lines(const LineOptions& lines) {
    require(lines.min_diagonal > 0 && lines.min_vertical > 0,
            "the least length of a line must be at least 1");
}

RqaSummary summary_of(const Subject& subject, const Estimate& lines, double cells,
                      const LineOptions& options) {
    return {measures_of(lines, cells, options),
            longest_in(lines.diagonals),
            longest_in(lines.verticals),
            std::nullopt,
            subject.thresholds()[0],
            subject.has_exact_thresholds()};
}

std::optional<SampledLines> sampled(const Plot& plot, const Options& options,
                                    const LineOptions& lines, Job job) {
    if (!options.precision) return std::nullopt;
    return sample_lines(plot, counted_cells(plot, job), *options.precision, lines, job);
}

void mark_sampled(RqaSummary& summary, const LineMeasures& errors) {
    summary.errors = errors;
    summary.exact = false;
}

Counted count_part(const Plot& plot, std::size_t part, std::size_t parts, bool whole_columns,
                   Job job) {
    const Shape& shape = plot.shape();
    require(part < parts, "there is no such part");
    const std::size_t first = part * shape.rows / parts;
    const std::size_t rows = (part + 1) * shape.rows / parts - first;
    const std::size_t tasks =
        job.threads() == 1
            ? 1
            : std::clamp<std::size_t>(rows / fewest_rows_a_task, 1, 8 * job.threads());
    Counted total(shape);
    std::mutex mutex;
    job.each(tasks, [&](std::size_t task, Job& share) {
        LineCounts tally(std::max(shape.rows, shape.columns));
        const std::vector<Index> cells =
            count_rows(plot, first + task * rows / tasks, first + (task + 1) * rows / tasks,
                       whole_columns, tally, share.part(1));
        const std::lock_guard<std::mutex> lock(mutex);
        total.tally.add(tally);
        std::transform(cells.begin(), cells.end(), total.cells.begin(), total.cells.begin(),
                       std::plus<>());
    });
    return total;
}

Rqa rqa_from(const Subject& subject, const Counted& counted, const LineOptions& lines,
             const Job& job) {
    Estimate whole;
    whole.add(counted.tally, 1);
    return assemble(subject, whole, 0, counted.cells, lines, job);
}

Rqa quantify(PlotKind kind, const States& x, const States& y, const Options& options,
             const LineOptions& lines, const Execution& execution) {
    check_lines(lines);
    Monitor monitor(execution);
    Job job(monitor);
    const Subject subject(kind, x, y, options, job.part(0.03));
    const Plot& plot = *subject.plot();
    const std::optional<SampledLines> sample =
        sampled(plot, options, lines, job.part(options.precision ? 0.7 : 0));
    if (!sample)
        return rqa_from(subject, count_part(plot, 0, 1, lines.whole_columns, job.part(1)), lines,
                        job);
    const std::size_t main = plot.shape().first_column - least_diagonal(plot.shape());
    const std::size_t first = main - std::min(main, lines.sampled_profile_reach);
    const std::size_t last = main + std::min(plot.shape().columns - 1, lines.sampled_profile_reach);
    Rqa found =
        assemble(subject, sample->lines, first,
                 cells_on_diagonals(plot, first, last + 1 - first, job.part(1)), lines, job);
    mark_sampled(found, sample->errors);
    return found;
}

}  // namespace detail

Rqa rqa(const States& states, const Options& options, const LineOptions& lines,
        const Execution& execution) {
    return detail::quantify(detail::PlotKind::single, states, states, options, lines, execution);
}

Rqa cross_rqa(const States& x, const States& y, const Options& options, const LineOptions& lines,
              const Execution& execution) {
    return detail::quantify(detail::PlotKind::cross, x, y, options, lines, execution);
}

Rqa joint_rqa(const States& x, const States& y, const Options& options, const LineOptions& lines,
              const Execution& execution) {
    return detail::quantify(detail::PlotKind::joint, x, y, options, lines, execution);
}

}  // namespace recflow
