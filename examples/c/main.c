/* Finds the delay that unfolds a noisy wave, and measures the lines of its recurrence plot. */
#include <math.h>
#include <recflow/recflow.h>
#include <stdio.h>
#include <stdlib.h>

enum { length = 2000, candidates = 30 };

static void check(int status) {
    if (status == RECFLOW_OK) return;
    fprintf(stderr, "recflow: %s\n", recflow_message());
    exit(1);
}

int main(void) {
    static double wave[length];
    for (int t = 0; t < length; ++t) wave[t] = sin(t / 6.4) + 0.1 * sin(0.37 * t * t);
    const recflow_series series = {.size = sizeof series, .data = wave, .length = length};

    int64_t delays[candidates];
    for (int c = 0; c < candidates; ++c) delays[c] = c + 1;
    ptrdiff_t best = -1;
    check(recflow_scan(&series, NULL, delays, candidates, 0, NULL, &best));
    if (best < 0) return 1;

    const int64_t embedding[] = {0, delays[best]};
    const recflow_options options = {.size = sizeof options, .dimension = 2, .delays = embedding};
    recflow_rqa_result lines = {.size = sizeof lines};
    check(recflow_rqa(&series, &options, &lines));
    printf("delay %d, determinism %.2f\n", (int)delays[best], lines.determinism);
    return 0;
}
