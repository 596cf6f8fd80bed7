/* The C interface, for C and for the languages that call it. Link to the library recflow_c.
 *
 * Every struct starts with its own size, and 0 in any other field means the default. So fill a
 * struct with zeros, set `size` to its sizeof, and then set what you need; a result needs its size
 * too. Later releases only add fields at the end. A null `options` takes every default.
 *
 * Every function returns a status, and writes its results only if that is RECFLOW_OK. Any number of
 * threads may call at once. Nothing is kept, and there is nothing to free. */
#ifndef RECFLOW_RECFLOW_H
#define RECFLOW_RECFLOW_H

#include <stddef.h>
#include <stdint.h>

#if !defined(_WIN32)
#define RECFLOW_API __attribute__((visibility("default")))
#elif defined(RECFLOW_BUILDING_C)
#define RECFLOW_API __declspec(dllexport)
#else
#define RECFLOW_API __declspec(dllimport)
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using) */

/* Statuses. */
enum {
    RECFLOW_OK = 0,
    RECFLOW_INVALID = 1, /* Bad arguments or data. */
    RECFLOW_NO_MEMORY = 2,
    RECFLOW_STOPPED = 3, /* By the progress function. */
    RECFLOW_FAILED = 4   /* Anything else. */
};

/* Why this thread's last call failed; empty if it did not. Valid until the thread's next call. */
RECFLOW_API const char* recflow_message(void);
RECFLOW_API const char* recflow_version(void);

/* Sample (t, c) is data[t * row_stride + c * column_stride], where t is time. NaN is missing. */
typedef struct recflow_series {
    size_t size;
    const double* data;
    size_t length;
    size_t columns; /* 1 by default. */
    /* If both are 0, one column follows another, as in Julia, R and MATLAB. */
    ptrdiff_t row_stride;
    ptrdiff_t column_stride;
} recflow_series;

/* Called on the calling thread with the share of the work that is done. Anything but 0 stops it. */
typedef int (*recflow_progress)(double done, void* context);

/* Rules for the threshold, which say what `value` is. */
enum {
    RECFLOW_RATE = 0,             /* The share of all cells that recur; 0.05 by default. */
    RECFLOW_FIXED = 1,            /* The distance itself. */
    RECFLOW_COUNTED_RATE = 2,     /* The share among the cells outside the Theiler window. */
    RECFLOW_OF_DEVIATION = 3,     /* A share of the standard deviation, */
    RECFLOW_OF_MEAN_DISTANCE = 4, /* of the mean distance, */
    RECFLOW_OF_MAX_DISTANCE = 5,  /* or of the largest. */
    RECFLOW_NEIGHBORS = 6         /* The neighbours of each state. Only for line measures. */
};
enum { RECFLOW_EUCLIDEAN = 0, RECFLOW_CHEBYSHEV = 1, RECFLOW_MANHATTAN = 2 };
/* By default, the threshold comes from all pairs up to 50,000 states, and from a sample beyond. */
enum { RECFLOW_BY_SIZE = 0, RECFLOW_EXACT = 1, RECFLOW_SAMPLED = 2 };
/* Where the fluid enters a diagonal: at the top of each band, or at each non-recurrent cell in
 * turn. The latter takes one band, and samples its entries wherever pairs are sampled. */
enum { RECFLOW_TOP = 0, RECFLOW_ANYWHERE = 1 };

typedef struct recflow_options {
    size_t size;
    /* Coordinate i of a state is column columns[i], counted from 0, read delays[i] rows ahead. With
     * null `columns` it is the first. With a `dimension` of 0, each row is a state. */
    size_t dimension;
    const int64_t* delays;
    const size_t* columns;
    double value;
    int32_t rule;
    int32_t metric;
    int32_t exactness;
    int32_t omit_missing; /* If 0, a NaN is an error. */
    size_t theiler;       /* Only diagonals beyond this one count. */
    size_t bands;         /* In each of which the flood starts afresh; 1 by default. */
    size_t min_diagonal;  /* The shortest lines that count; 2 by default. */
    size_t min_vertical;
    size_t threads; /* By default, as OMP_NUM_THREADS and the affinity mask allow. */
    recflow_progress progress;
    void* context;
    int64_t entry;
} recflow_options;

/* Why a record in a batch, or a candidate in a scan, gives NaN. */
enum {
    RECFLOW_NO_PROBLEM = 0,
    RECFLOW_TOO_SHORT = 1,
    RECFLOW_CONSTANT = 2,
    RECFLOW_MISSING = 3,
    RECFLOW_INFINITE = 4,
    RECFLOW_TOO_GAPPY = 5,
    RECFLOW_ALL_RECUR = 6,
    RECFLOW_UNRESOLVED = 7, /* Its values span too many orders of magnitude. */
    RECFLOW_TOO_LARGE = 8
};

typedef struct recflow_threshold_result {
    size_t size;
    double threshold;
    double rate;   /* That it reaches. */
    int64_t exact; /* 0 if pairs were sampled. */
} recflow_threshold_result;

typedef struct recflow_flow_result {
    size_t size;
    double flow; /* flooded / nonrecurrent */
    uint64_t flooded;
    uint64_t nonrecurrent;
    double threshold;
    double rate;
    int32_t exact;
    int32_t problem;
    double error; /* With RECFLOW_ANYWHERE, the flow's standard error from sampling. */
} recflow_flow_result;

/* As in recflow/rqa.hpp. A measure with nothing to average is NaN. */
typedef struct recflow_rqa_result {
    size_t size;
    double recurrence_rate;
    double determinism;
    double mean_diagonal;
    double longest_diagonal;
    double diagonal_entropy;
    double laminarity;
    double trapping_time;
    double longest_vertical;
    double vertical_entropy;
    double mean_recurrence_time;
    double recurrence_time_entropy;
    double diagonal_lines;
    double divergence;
    double relative_entropy;
    double trend;
    double threshold;
    int32_t exact;
    int32_t problem;
} recflow_rqa_result;

RECFLOW_API int recflow_threshold(const recflow_series* series, const recflow_options* options,
                                  recflow_threshold_result* result);

RECFLOW_API int recflow_flow(const recflow_series* series, const recflow_options* options,
                             recflow_flow_result* result);

/* For each of `count` ascending delays, the flow of the options' states with one more coordinate:
 * `column`, read that far ahead. `best` gets the place of the best delay among them, counted from
 * 0, or -1 if the curve has no peak. With RECFLOW_ANYWHERE, that is the highest point before the
 * curve first falls by a quarter of its range. Either of `flows` and `best` may be null. */
RECFLOW_API int recflow_scan(const recflow_series* series, const recflow_options* options,
                             const int64_t* delays, size_t count, size_t column, double* flows,
                             ptrdiff_t* best);

RECFLOW_API int recflow_rqa(const recflow_series* series, const recflow_options* options,
                            recflow_rqa_result* result);

/* Arrays of `count` records and results, each with its size set. A record that cannot be measured
 * is no error: it gives NaN, and a `problem`. */
RECFLOW_API int recflow_batch_flow(const recflow_series* records, size_t count,
                                   const recflow_options* options, recflow_flow_result* results);
RECFLOW_API int recflow_batch_rqa(const recflow_series* records, size_t count,
                                  const recflow_options* options, recflow_rqa_result* results);

/* For each of `count` radii, in any order, the ordered pairs of states that lie at most so far
 * apart and outside the Theiler window. Unless `other` is null, the pairs are those of a state of
 * `series` and one of `other`, which the options embed alike, and `theiler` must be 0. With
 * `per_state`, counts[i * count + r] is for state i and radius r; without, counts[r] is their sum.
 *
 * The states are as many as the rows, less the span of the delays, and must be at least one. This
 * function and the next are exact, and have no use for the options' threshold rule. */
RECFLOW_API int recflow_count_neighbors(const recflow_series* series, const recflow_series* other,
                                        const recflow_options* options, const double* radii,
                                        size_t count, int per_state, int64_t* counts);

/* The k nearest states to each state i outside its Theiler window, at [i * k] and on: nearest
 * first, and of equals the earlier. Indices count from 0. Where there is none, the distance is
 * infinite and the index -1. k must be less than the number of states. Either array may be null. */
RECFLOW_API int recflow_nearest_neighbors(const recflow_series* series,
                                          const recflow_options* options, size_t k,
                                          double* distances, int64_t* indices);

typedef struct recflow_lag_options {
    size_t size;
    /* In rows; positive where y follows x. By default, a quarter of the record either way. */
    size_t count;
    const int64_t* lags;
    double alpha;      /* The p-value up to which there is a lag; 0.05 by default. */
    size_t surrogates; /* 199 by default. */
    uint64_t seed;
    int32_t omit_missing;
    int32_t remove_trend;
    size_t threads;
    recflow_progress progress;
    void* context;
} recflow_lag_options;

/* Verdicts. */
enum { RECFLOW_NO_EVIDENCE = 0, RECFLOW_LAG = 1, RECFLOW_CANNOT_TELL = 2 };

/* As in recflow/lag.hpp. */
typedef struct recflow_lag_result {
    size_t size;
    int32_t verdict;
    int32_t sign;
    int64_t best; /* It is the lag only if the verdict is RECFLOW_LAG. */
    int64_t least_plausible;
    int64_t greatest_plausible;
    double strength;
    double pvalue;
    double fine_lag;
    double fine_error;
} recflow_lag_result;

RECFLOW_API int recflow_find_lag(const recflow_series* x, const recflow_series* y,
                                 const recflow_lag_options* options, recflow_lag_result* result);

/* NOLINTEND(modernize-use-using) */

#ifdef __cplusplus
}
#endif
#endif
