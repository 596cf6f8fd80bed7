/* The C interface, from C99. */
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "recflow/recflow.h"

enum { length = 3000 };
static int failed = 0;
static double x[length];

static void check(int holds, const char* what, int line) {
    if (!holds) printf("line %d: %s (%s)\n", line, what, recflow_message());
    failed += !holds;
}
#define CHECK(condition) check(condition, #condition, __LINE__)
#define REFUSES(call, word) CHECK((call) == RECFLOW_INVALID && strstr(recflow_message(), word))

static recflow_series stretch(size_t start, size_t rows) {
    return (recflow_series){.size = sizeof(recflow_series), .data = x + start, .length = rows};
}

static int stop(double done, void* calls) {
    ++*(int*)calls;
    return done >= 0;
}

static void test_answers(void) {
    /* Diagonal 1 is blocked after one cell, and diagonals 2 and 3 are flooded whole. */
    const double small[] = {0, 5, 5, 9};
    const recflow_series four = {.size = sizeof four, .data = small, .length = 4};
    const recflow_options fixed = {.size = sizeof fixed, .rule = RECFLOW_FIXED, .value = 1};
    recflow_flow_result flow = {.size = sizeof flow};
    CHECK(recflow_flow(&four, &fixed, &flow) == RECFLOW_OK && *recflow_message() == 0);
    CHECK(flow.flooded == 4 && flow.nonrecurrent == 5 && flow.flow == 0.8 && flow.exact);

    /* From anywhere, their channels are of 1 and 1, of 2, and of 1 cells. */
    recflow_options anywhere = fixed;
    anywhere.entry = RECFLOW_ANYWHERE;
    CHECK(recflow_flow(&four, &anywhere, &flow) == RECFLOW_OK);
    CHECK(flow.flooded == 6 && flow.nonrecurrent == 7 && flow.error == 0);
    anywhere.bands = 2;
    REFUSES(recflow_flow(&four, &anywhere, &flow), "bands");

    /* The structs of a program that was built before they had `entry` and `error`. */
    anywhere.size = offsetof(recflow_options, entry);
    anywhere.bands = 1;
    flow = (recflow_flow_result){.size = offsetof(recflow_flow_result, error), .error = 7};
    CHECK(recflow_flow(&four, &anywhere, &flow) == RECFLOW_OK);
    CHECK(flow.flooded == 4 && flow.error == 7);

    const recflow_series records[] = {stretch(0, 300), stretch(0, 0), stretch(300, 200)};
    recflow_rqa_result lines[3] = {
        {.size = sizeof *lines}, {.size = sizeof *lines}, {.size = sizeof *lines}};
    recflow_rqa_result alone = {.size = sizeof alone};
    CHECK(recflow_batch_rqa(records, 3, NULL, lines) == RECFLOW_OK);
    CHECK(recflow_rqa(&records[2], NULL, &alone) == RECFLOW_OK);
    CHECK(lines[2].determinism == alone.determinism && lines[2].threshold == alone.threshold);
    CHECK(lines[1].problem == RECFLOW_TOO_SHORT && lines[1].determinism != lines[1].determinism);

    const recflow_series leader = stretch(7, 900);
    const recflow_series follower = stretch(0, 900);
    recflow_lag_result lag = {.size = sizeof lag};
    CHECK(recflow_find_lag(&leader, &follower, NULL, &lag) == RECFLOW_OK);
    CHECK(lag.verdict == RECFLOW_LAG && lag.best == 7 && lag.sign == 1);

    static double stuck_first[2 * 900];
    memcpy(stuck_first + 900, leader.data, 900 * sizeof(double));
    recflow_series two = {.size = sizeof two, .data = stuck_first, .length = 900, .columns = 2};
    CHECK(recflow_find_lag(&two, &follower, NULL, &lag) == RECFLOW_OK && lag.best == 7);
    two.columns = 1;
    CHECK(recflow_find_lag(&two, &follower, NULL, &lag) != RECFLOW_OK);
}

static void test_neighbors(void) {
    const double values[] = {0, 1, 3, 7};
    const double radii[] = {3, 1, -1};
    const recflow_series four = {.size = sizeof four, .data = values, .length = 4};
    const recflow_series one = {.size = sizeof one, .data = values + 2, .length = 1};
    int64_t counts[4];
    CHECK(recflow_count_neighbors(&four, NULL, NULL, radii, 2, 0, counts) == RECFLOW_OK);
    CHECK(counts[0] == 6 && counts[1] == 2);
    CHECK(recflow_count_neighbors(&four, &one, NULL, radii, 1, 1, counts) == RECFLOW_OK);
    CHECK(counts[0] == 1 && counts[1] == 1 && counts[2] == 1 && counts[3] == 0);
    REFUSES(recflow_count_neighbors(&four, NULL, NULL, radii, 3, 0, counts), "negative");
    REFUSES(recflow_count_neighbors(&four, NULL, NULL, radii, 1, 0, NULL), "null");

    const recflow_options window = {.size = sizeof window, .theiler = 2};
    double distances[4];
    int64_t indices[4];
    CHECK(recflow_nearest_neighbors(&four, &window, 1, distances, indices) == RECFLOW_OK);
    CHECK(distances[0] == 7 && indices[0] == 3 && indices[1] == -1 && indices[3] == 0);
    REFUSES(recflow_nearest_neighbors(&four, NULL, 4, NULL, NULL), "k must");
    REFUSES(recflow_count_neighbors(&four, &one, &window, radii, 1, 0, counts), "Theiler");
}

static void test_failures(void) {
    const recflow_series all = stretch(0, length);
    recflow_flow_result flow = {0};
    REFUSES(recflow_flow(&all, NULL, &flow), "size");
    flow.size = sizeof flow;
    REFUSES(recflow_flow(NULL, NULL, &flow), "series is null");
    recflow_options options = {.size = sizeof options, .metric = 9};
    REFUSES(recflow_flow(&all, &options, &flow), "metric");

    static int64_t delays[50000];
    for (int c = 0; c < 50000; ++c) delays[c] = c - 2000;
    int calls = 0;
    ptrdiff_t best = 99;
    options = (recflow_options){.size = sizeof options, .progress = stop, .context = &calls};
    CHECK(recflow_scan(&all, &options, delays, 50000, 0, NULL, &best) == RECFLOW_STOPPED);
    CHECK(calls == 1 && best == 99);
}

int main(void) {
    uint32_t state = 1;
    for (int t = 1; t < length; ++t) {
        state = state * 1664525U + 1013904223U;
        x[t] = 0.7 * x[t - 1] + state / 4294967296.0;
    }
    test_answers();
    test_neighbors();
    test_failures();
    printf("C interface of %s: %d failed\n", recflow_version(), failed);
    return failed != 0;
}
