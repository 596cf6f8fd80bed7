// The lag at which one series depends on another, linearly or not, and whether it is real.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "recflow/options.hpp"
#include "recflow/removal.hpp"
#include "recflow/states.hpp"

namespace recflow {

struct LagOptions {
    /// In rows; positive where y follows x. Empty searches a quarter of the record either way, and
    /// asks more evidence of a lag the further it lies beyond the near ones.
    std::vector<std::int64_t> lags;
    /// The p-value up to which there is a lag.
    double alpha = 0.05;
    /// The least p-value is 1 / (surrogates + 1).
    std::size_t surrogates = 199;
    std::uint64_t seed = 0;
    /// A lag at which fewer pairs of samples are present is not tested.
    std::size_t fewest_pairs = 10;
    /// Whether to leave out the rows that hold a NaN. If false, a NaN throws.
    bool omit_missing = false;
    Removal removal;
};

enum class Verdict {
    lag,          ///< The p-value is within alpha.
    no_evidence,  ///< It is not, although a strong dependence would have shown.
    cannot_tell,  ///< It is not, but the fit is close, or no strength would have passed.
};

enum class Layer {
    values,     ///< The series as they are.
    surprises,  ///< What a series' own past leaves unexplained.
};

/// The strongest dependence between two series.
struct Dependence {
    /// Its lag, significant or not.
    std::int64_t best = 0;
    /// The correlation there between the smooth functions of x and of y that agree most.
    double strength = 0;
    /// 1 if y rises with x there, -1 if it falls, and 0 if the dependence is not monotonic.
    int sign = 0;
    /// For the whole search.
    double pvalue = 1;
    /// The highest evidence at any lag: about minus the log of its chance at one lag.
    double statistic = 0;
    /// The same for each surrogate.
    std::vector<double> null_distribution;
};

struct Lag : Dependence {
    Verdict verdict = Verdict::no_evidence;
    /// The layer with the most evidence.
    Layer layer = Layer::values;
    /// The lag nearest 0 at which the response that `best` belongs to shows: the dead time. It is
    /// `best` unless `has_onset`.
    std::int64_t onset = 0;
    /// The lags that the data cannot tell from `best`, which is among them: a 95% set.
    std::vector<std::int64_t> plausible;
    /// The lags that still matter once that response is accounted for, the strongest first.
    std::vector<std::int64_t> others;
    /// The lags searched, ascending.
    std::vector<std::int64_t> lags;
    /// For each of them, the strength, and that from which it is significant; NaN if not tested.
    std::vector<double> strengths;
    std::vector<double> levels;
    /// Whether `best` is the first or the last of the lags, and the strength is greater beyond it.
    bool still_rising = false;
    /// For x and for y, the period of a cycle that holds most of its variance, or 0.
    double x_period = 0;
    double y_period = 0;
    /// Whether there is a lag whose onset can be told.
    bool has_onset = false;
    /// If there is a lag: where the dependence peaks between samples, and the standard error of
    /// that. Otherwise NaN.
    double fine_lag = std::numeric_limits<double>::quiet_NaN();
    double fine_error = std::numeric_limits<double>::quiet_NaN();
};

/// x and y may have several columns. Throws std::invalid_argument for bad values or options, for
/// series of different lengths, and if no lag has enough pairs of samples.
Lag find_lag(const Series& x, const Series& y, const LagOptions& options = {},
             const Execution& execution = {});

/// Two columns of a table, as x and y.
struct PairLag : Dependence {
    std::size_t x = 0;
    std::size_t y = 0;
    /// False if no lag has enough pairs of samples.
    bool tested = false;
};

/// For each pair of columns with x < y. The p-values are adjusted, so that alpha bounds the chance
/// of any false one. Throws std::invalid_argument for bad values or options.
std::vector<PairLag> find_lags(const Series& table, const LagOptions& options = {},
                               const Execution& execution = {});

}  // namespace recflow
