// The diagonals are cut into strata that widen away from the main diagonal, since the first few can
// be far longer than the rest. Each stratum is cut into cells, with one diagonal flooded in each.
// The strata whose error costs least to reduce have their cells halved, until the error will do.
// Nothing here depends on the embedding, so all the flows of a scan draw the same diagonals.
#include "flood/sampled_flow.hpp"

#include "flood/diagonal_walk.hpp"
#include "threshold/sketch.hpp"

namespace recflow::detail {
namespace {

/// The work of starting and stopping a flood, in cells.
constexpr double cells_a_run = 200;

struct Cell {
    Index first;
    Index last;
    Index k;
    double length = -1;  ///< Negative until k has been flooded.

    static Cell over(std::size_t first, std::size_t last) {
        const std::size_t k =
            first + scramble((std::uint64_t{first} << 32U) + last) % (last - first);
        return {static_cast<Index>(first), static_cast<Index>(last), static_cast<Index>(k)};
    }
    double size() const { return last - first; }
};

struct Stratum {
    std::vector<Cell> cells;

    /// Keeps each cell's diagonal in its half, and draws one for the other.
    void halve() {
        std::vector<Cell> halves;
        halves.reserve(2 * cells.size());
        for (const Cell& cell : cells) {
            const Index middle = cell.first + (cell.last - cell.first) / 2;
            if (cell.k < middle) {
                halves.push_back({cell.first, middle, cell.k, cell.length});
                halves.push_back(Cell::over(middle, cell.last));
                continue;
            }
            if (middle > cell.first) halves.push_back(Cell::over(cell.first, middle));
            halves.push_back({middle, cell.last, cell.k, cell.length});
        }
        cells = std::move(halves);
    }

    /// From the differences between neighbouring cells.
    double variance() const {
        double sum = 0;
        for (std::size_t c = 0; c < cells.size() && cells.size() > 1; ++c) {
            const double step =
                cells[c].length - cells[c + 1 < cells.size() ? c + 1 : c - 1].length;
            sum += cells[c].size() * (cells[c].size() - 1) * step * step / 2;
        }
        return sum;
    }

    double work(std::size_t bands) const {
        double sum = 0;
        for (const Cell& cell : cells)
            sum += cell.length + cells_a_run * static_cast<double>(bands + 1) / 2;
        return sum;
    }
};

class Survey {
public:
    Survey(const Points& points, const Options& options) : points_(points), options_(options) {
        const std::size_t start = options.theiler + 1;
        const std::size_t end = points.record().length();
        const std::size_t widest = std::max<std::size_t>((end - start) / 8, 1024);
        // A coarse answer still needs enough diagonals to see how they scatter.
        const double pilot = std::clamp(8 / options.precision.value_or(1), 128.0, 1024.0);
        for (std::size_t first = start, width = 128; first < end;
             first += width, width = std::min(8 * width, widest)) {
            if (first + 2 * width > end) width = end - first;
            Stratum& stratum = strata_.emplace_back(Stratum{{Cell::over(first, first + width)}});
            const double due =
                pilot * static_cast<double>(width) / static_cast<double>(end - start);
            while (static_cast<double>(stratum.cells.size()) <
                   std::min<double>(std::max(due, 16.0), static_cast<double>(width))) {
                stratum.halve();
            }
        }
    }

    /// Floods the diagonals that are new.
    void flood(double threshold, Job job) {
        std::vector<Index> list;
        std::vector<Cell*> cells;
        for (Stratum& stratum : strata_) {
            for (Cell& cell : stratum.cells) {
                if (cell.k >= points_.size()) cell.length = 0;
                if (cell.length >= 0) continue;
                list.push_back(cell.k);
                cells.push_back(&cell);
            }
        }
        const auto lengths = flood_some(points_, threshold, options_.bands, list, job);
        for (std::size_t c = 0; c < cells.size(); ++c)
            cells[c]->length = static_cast<double>(lengths[c]);
    }

    double total() const {
        double sum = 0;
        for (const Stratum& stratum : strata_) {
            for (const Cell& cell : stratum.cells) sum += cell.size() * cell.length;
        }
        return sum;
    }

    double variance() const {
        double sum = 0;
        for (const Stratum& stratum : strata_) sum += stratum.variance();
        return sum;
    }

    /// Halves strata that give about the most for their work, towards the `wanted` variance. False
    /// if the sample would then be most of the diagonals.
    bool refine(double wanted) {
        std::vector<double> gains;
        gains.reserve(strata_.size());
        for (const Stratum& stratum : strata_)
            gains.push_back(stratum.variance() / stratum.work(options_.bands));
        const double best = *std::max_element(gains.begin(), gains.end());
        std::size_t count = 0;
        double excess = variance() - 0.9 * wanted;
        for (std::size_t s = 0; s < strata_.size(); ++s) {
            if (gains[s] >= best / 2 && excess > 0) {
                excess -= strata_[s].variance() / 2;
                strata_[s].halve();
            }
            count += strata_[s].cells.size();
        }
        return 2 * count < points_.size() - options_.theiler;
    }

private:
    const Points& points_;
    const Options& options_;
    std::vector<Stratum> strata_;
};

/// The relative error in the flow that comes from that of a sketched threshold.
double error_from(const Sketch& sketch, const Survey& blank, double flooded, Job job) {
    double slope = 1;  // as where recurrences come at random
    if (sketch.widening > 0.05) {
        Survey wider = blank;
        wider.flood(sketch.wider, job);
        slope = std::max(0.5, std::log((flooded + 1) / (wider.total() + 1)) / sketch.widening);
    }
    return std::hypot(slope * sketch.rate_error, sketch.apart_error);
}

}  // namespace

Flow sampled_flow(const Points& points, const Options& options, Job job,
                  Extrapolation* extrapolation) {
    Options counting = options;
    counting.exact = true;
    const double precision = options.precision.value_or(0);
    const Survey blank(points, options);
    std::optional<Survey> survey;
    Flow flow;
    double threshold = 0;
    double error = 0;
    for (double aim = std::min(precision / 2, 0.05); !survey; aim /= 2) {
        const std::optional<Sketch> sketch = sketch_threshold(points, options, aim, job);
        if (sketch) {
            threshold = sketch->threshold;
            points.record().require_resolved(threshold);
            const double value = options.rule.is_rate() ? points.record().to_user_units(threshold)
                                                        : options.rule.value();
            flow.threshold = {value, sketch->rate, false};
            const auto cells = static_cast<double>(cells_beyond(points, options.theiler, job));
            flow.nonrecurrent = static_cast<std::uint64_t>(cells * sketch->apart);
        } else {
            const Recurrences recurrences(points, counting, job.part(0.5), extrapolation);
            threshold = recurrences.threshold();
            flow.threshold = recurrences.report();
            flow.nonrecurrent = recurrences.nonrecurrent(job.part(0.05));
        }
        survey.emplace(blank).flood(threshold, job.part(0.1));
        error = sketch ? error_from(*sketch, blank, survey->total(), job.part(0.1)) : 0;
        if (error > 0.8 * precision) survey.reset();
    }

    const double allowed = precision * precision - error * error;
    bool sampling = true;
    while (sampling && survey->variance() > allowed * survey->total() * survey->total()) {
        sampling = survey->refine(allowed * survey->total() * survey->total());
        if (sampling) survey->flood(threshold, job.part(0.3));
    }
    // A sample of equal lengths says nothing of the odd long diagonal, and short ones are cheap.
    sampling = sampling && survey->variance() > 0;
    flow.flooded = sampling ? static_cast<std::uint64_t>(survey->total())
                            : flooded_cells(points, threshold, options, nullptr, job);
    if (sampling) error = std::hypot(error, std::sqrt(survey->variance()) / survey->total());
    flow.states = points.size();
    flow.present = points.present();
    flow.nonrecurrent = std::max(flow.nonrecurrent, flow.nonrecurrent > 0 ? flow.flooded : 0);
    flow.all_flooded = !sampling;
    flow.error = error > 0 ? error * flow.value() : 0;
    return flow;
}

}  // namespace recflow::detail
