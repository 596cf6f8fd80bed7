// A strip, which is one tile of one row, stands for the lines and gaps that start in it, each
// followed to its end. So every line has the same chance, whatever its length. The strips are drawn
// evenly over time and dealt into groups, whose scatter gives the errors.
#include "lines/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lines/long_lines.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t groups = 32;
constexpr std::size_t first_strips_a_group = 32;
/// A sampled strip costs about so many counted ones.
constexpr std::size_t strip_cost = 4;
constexpr std::size_t most_certain_rows = 256;

/// Diagonal lines start in numbers at the top of the plot and after a gap, so those rows are all
/// counted, but for their long lines.
std::vector<std::size_t> certain_rows(const Plot& plot) {
    std::vector<std::size_t> rows{0};
    for (std::size_t row = 1; row < plot.shape().rows && rows.size() <= most_certain_rows; ++row) {
        if (plot.frame().is_present(row) && !plot.frame().is_present(row - 1)) rows.push_back(row);
    }
    if (rows.size() > most_certain_rows) rows.resize(1);
    return rows;
}

std::size_t tiles_in(const Shape& shape) { return divide_up(shape.words(), tile_words); }

class StripSample {
public:
    StripSample(const Plot& plot, double counted_cells, const LineOptions& options, const Job& job)
        : plot_(plot),
          counted_cells_(counted_cells),
          options_(options),
          certain_rows_(certain_rows(plot)),
          certain_(std::max(plot.shape().rows, plot.shape().columns)),
          total_(certain_),
          groups_(groups, certain_),
          long_(plot, count_certain_rows(job)) {}

    std::size_t strips_a_group() const { return drawn_; }

    /// Each group draws one strip from each of `more` even stretches of rows.
    void draw(std::size_t more, Job job) {
        long_.follow((drawn_ + more) * groups / 2, job.part(0));
        job.each(groups, [&](std::size_t group, Job& task) {
            std::vector<Strip> strips;
            for (std::size_t stretch = 0; stretch < more; ++stretch) {
                const std::uint64_t random = scramble((drawn_ + stretch) * groups + group);
                const std::size_t row =
                    (stretch * plot_.shape().rows + random % plot_.shape().rows) / more;
                if (std::binary_search(certain_rows_.begin(), certain_rows_.end(), row)) continue;
                strips.emplace_back(scramble(random) % tiles_in(plot_.shape()) * tile_words, row);
            }
            std::sort(strips.begin(), strips.end());
            count_strips(plot_, strips, options_.whole_columns, groups_[group], nullptr, task);
        });
        drawn_ += more;
        total_ = LineCounts(std::max(plot_.shape().rows, plot_.shape().columns));
        for (const LineCounts& group : groups_) total_.add(group);
    }

    Estimate estimate() const { return estimate_from(total_, groups); }

    /// By the jackknife.
    LineMeasures errors(Job job) const {
        std::vector<LineMeasures> without(groups);
        job.each(groups, [&](std::size_t group, Job&) {
            LineCounts others = total_;
            others.add(groups_[group], -1);
            without[group] =
                summary_of(estimate_from(others, group), counted_cells_, false, options_);
        });
        LineMeasures found;
        for (const auto measure : line_measures) {
            double mean = 0;
            for (const LineMeasures& one : without) mean += one.*measure / groups;
            for (const LineMeasures& one : without)
                found.*measure += (one.*measure - mean) * (one.*measure - mean);
            found.*measure = std::sqrt(found.*measure * (groups - 1) / groups);
        }
        return found;
    }

private:
    std::vector<LineStart> count_certain_rows(const Job& job) {
        std::vector<Strip> strips;
        for (std::size_t word = 0; word < plot_.shape().words(); word += tile_words) {
            for (const std::size_t row : certain_rows_) strips.emplace_back(word, row);
        }
        std::vector<LineStart> unfinished;
        count_strips(plot_, strips, options_.whole_columns, certain_, &unfinished, job);
        return unfinished;
    }

    /// Without one group, unless `left_out` is none of them.
    Estimate estimate_from(const LineCounts& tally, std::size_t left_out) const {
        const std::size_t used = left_out < groups ? groups - 1 : groups;
        Estimate lines;
        lines.add(tally, static_cast<double>(plot_.shape().rows * tiles_in(plot_.shape())) /
                             static_cast<double>(used * drawn_));
        lines.add(certain_, 1);
        long_.add_to(lines.diagonals, groups, left_out);
        return lines;
    }

    const Plot& plot_;
    double counted_cells_;
    const LineOptions& options_;
    std::vector<std::size_t> certain_rows_;
    LineCounts certain_;
    LineCounts total_;
    std::vector<LineCounts> groups_;
    LongLines long_;
    std::size_t drawn_ = 0;
};

}  // namespace

std::optional<SampledLines> sample_lines(const Plot& plot, double counted_cells, double precision,
                                         const LineOptions& options, Job& job) {
    const std::size_t affordable =
        plot.shape().rows * tiles_in(plot.shape()) / (strip_cost * groups);
    if (affordable < 2 * first_strips_a_group) return std::nullopt;
    StripSample sample(plot, counted_cells, options, job);
    double share = 0;  // of the next round, in all the work that seems left
    for (std::size_t wanted = first_strips_a_group; wanted <= affordable;) {
        sample.draw(wanted - sample.strips_a_group(), job.part(share));
        SampledLines found{sample.estimate(), sample.errors(job.part(0))};
        const LineMeasures measures = summary_of(found.lines, counted_cells, false, options);
        double worst = 0;
        for (const auto measure : line_measures) {
            // A measure that rests on one group's lines has no error yet.
            const double relative = found.errors.*measure / (precision * measures.*measure);
            if (measures.*measure > 0) worst = std::max(worst, std::isnan(relative) ? 2 : relative);
        }
        if (worst <= 1) return found;
        const double needed = std::max(1.2 * worst * worst, 1.3);
        const double growth = std::min(needed, 8.0);
        const bool will_do =
            static_cast<double>(wanted) * needed <= static_cast<double>(affordable);
        share = will_do ? 0.9 * (growth - 1) / (needed - 1) : 0;
        wanted = static_cast<std::size_t>(static_cast<double>(wanted) * growth);
    }
    return std::nullopt;
}

}  // namespace recflow::detail
