// The functions of recflow.h. All their work is done inside guarded(), which lets no exception out
// and keeps the host's floating-point environment apart from ours.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <functional>
#include <new>
#include <optional>
#include <stdexcept>
#include <vector>

#include "convert.hpp"
#include "floating_point.hpp"
#include "series/record.hpp"
#include "sized.hpp"
#include "support/require.hpp"

namespace {

using namespace recflow;
using namespace recflow::c;
using detail::require;

// A plain array, which needs no memory when there is none, and no destructor when a thread ends.
thread_local char message[512];

int status(int code, const char* text) noexcept {
    std::snprintf(message, sizeof message, "%s", text);
    return code;
}

template <class Call>
int guarded(const Call& call) noexcept {
    const DefaultFloatingPoint floating_point;
    try {
        call();
        return status(RECFLOW_OK, "");
    } catch (const std::invalid_argument& error) {
        return status(RECFLOW_INVALID, error.what());
    } catch (const std::bad_alloc&) {
        return status(RECFLOW_NO_MEMORY, "out of memory");
    } catch (const Stopped&) {
        return status(RECFLOW_STOPPED, "stopped by the progress function");
    } catch (const std::exception& error) {
        return status(RECFLOW_FAILED, error.what());
    } catch (...) {
        return status(RECFLOW_FAILED, "an unknown error");
    }
}

Series read_series(const char* name, const recflow_series* given) {
    return series_of(Sized(name, given).read());
}

States read_states(const char* name, const recflow_series* series, const recflow_options& given) {
    const Series samples = read_series(name, series);
    return {samples, embedding_of(given, samples.columns())};
}

using Records = std::vector<Series>;

std::vector<Flow> flows_of(const Records& all, const recflow_options& given) {
    return batch_flow(all, embedding_of(given, all[0].columns()), options_of(given),
                      execution_of(given));
}

std::vector<RqaSummary> lines_in(const Records& all, const recflow_options& given) {
    return batch_rqa(all, embedding_of(given, all[0].columns()), options_of(given), lines_of(given),
                     execution_of(given));
}

/// As a batch of one, so that what would be a problem there is an error here.
template <class Result, class Measure>
int of_one(const recflow_series* series, const recflow_options* options, Result* result,
           const Measure& measure) {
    return guarded([&] {
        const Sized<Result> out("result", result);
        const auto found =
            measure({read_series("series", series)}, read_or_default("options", options))[0];
        require(found.problem == Problem::none, words_for(found.problem));
        out.write(result_of(found));
    });
}

/// A Series cannot be empty, and one sample is as much too short as none.
Series record_of(const recflow_series& given) {
    static constexpr double lone_sample = 0;
    if (given.length > 0) return series_of(given);
    return {&lone_sample, 1, std::max<std::size_t>(given.columns, 1), 0, 0};
}

template <class Result, class Measure>
int of_many(const recflow_series* records, std::size_t count, const recflow_options* options,
            Result* results, const Measure& measure) {
    return guarded([&] {
        require(count > 0, "there are no records");
        const Sized in("records", records, count);
        const Sized<Result> out("results", results, count);
        Records all;
        all.reserve(count);
        for (std::size_t r = 0; r < count; ++r) {
            all.push_back(record_of(in.read(r)));
            require(all[r].columns() == all[0].columns(), "the records differ in their columns");
        }
        const auto found = measure(all, read_or_default("options", options));
        for (std::size_t r = 0; r < count; ++r) out.write(result_of(found[r]), r);
    });
}

}  // namespace

const char* recflow_message() { return message; }

const char* recflow_version() { return RECFLOW_VERSION; }

int recflow_threshold(const recflow_series* series, const recflow_options* options,
                      recflow_threshold_result* result) {
    return guarded([&] {
        const Sized<recflow_threshold_result> out("result", result);
        const recflow_options given = read_or_default("options", options);
        const States states = read_states("series", series, given);
        out.write(result_of(threshold(states, options_of(given), execution_of(given))));
    });
}

int recflow_flow(const recflow_series* series, const recflow_options* options,
                 recflow_flow_result* result) {
    return of_one(series, options, result, flows_of);
}

int recflow_rqa(const recflow_series* series, const recflow_options* options,
                recflow_rqa_result* result) {
    return of_one(series, options, result, lines_in);
}

int recflow_batch_flow(const recflow_series* records, size_t count, const recflow_options* options,
                       recflow_flow_result* results) {
    return of_many(records, count, options, results, flows_of);
}

int recflow_batch_rqa(const recflow_series* records, size_t count, const recflow_options* options,
                      recflow_rqa_result* results) {
    return of_many(records, count, options, results, lines_in);
}

int recflow_scan(const recflow_series* series, const recflow_options* options,
                 const int64_t* delays, size_t count, size_t column, double* flows,
                 ptrdiff_t* best) {
    return guarded([&] {
        require(delays != nullptr && count > 0 && count <= max_candidates,
                "a scan takes from 1 to 1,000,000 delays");
        require(
            std::adjacent_find(delays, delays + count, std::greater_equal<>()) == delays + count,
            "the delays must ascend");
        const recflow_options given = read_or_default("options", options);
        const Series samples = read_series("series", series);
        std::vector<Embedding> candidates(count);
        for (std::size_t c = 0; c < count; ++c) candidates[c] = {{delays[c], column}};
        const std::vector<Flow> found = scan(samples, embedding_of(given, samples.columns()),
                                             candidates, options_of(given), execution_of(given));
        const std::optional<std::size_t> place = best_of(found);
        for (std::size_t c = 0; flows != nullptr && c < count; ++c) flows[c] = found[c].value();
        if (best != nullptr) *best = place ? static_cast<std::ptrdiff_t>(*place) : -1;
    });
}

int recflow_count_neighbors(const recflow_series* series, const recflow_series* other,
                            const recflow_options* options, const double* radii, size_t count,
                            int per_state, int64_t* counts) {
    return guarded([&] {
        require(radii != nullptr && count > 0 && count <= max_radii,
                "a count takes from 1 to 1,000,000 radii");
        require(counts != nullptr, "`counts` is null");
        const recflow_options given = read_or_default("options", options);
        const States states = read_states("series", series, given);
        const std::vector<double> all(radii, radii + count);
        const Counting counting = per_state != 0 ? Counting::per_state : Counting::in_total;
        const std::vector<std::int64_t> found =
            other == nullptr
                ? count_neighbors(states, all, counting, search_options_of(given),
                                  execution_of(given))
                : count_neighbors(states, read_states("other", other, given), all, counting,
                                  search_options_of(given), execution_of(given));
        std::copy(found.begin(), found.end(), counts);
    });
}

int recflow_nearest_neighbors(const recflow_series* series, const recflow_options* options,
                              size_t k, double* distances, int64_t* indices) {
    return guarded([&] {
        const recflow_options given = read_or_default("options", options);
        const Neighbors found = nearest_neighbors(read_states("series", series, given), k,
                                                  search_options_of(given), execution_of(given));
        if (distances != nullptr)
            std::copy(found.distances.begin(), found.distances.end(), distances);
        if (indices != nullptr) std::copy(found.indices.begin(), found.indices.end(), indices);
    });
}

int recflow_find_lag(const recflow_series* x, const recflow_series* y,
                     const recflow_lag_options* options, recflow_lag_result* result) {
    return guarded([&] {
        const Sized<recflow_lag_result> out("result", result);
        const recflow_lag_options given = read_or_default("options", options);
        const Series first = read_series("x", x);
        const Series second = read_series("y", y);
        require(detail::varies(first) && detail::varies(second), "x or y is constant");
        out.write(result_of(find_lag(first, second, options_of(given), execution_of(given))));
    });
}
