/* A host that loads the C library, and treats it as other programs do.
 * Usage: c_host LIBRARY unloading|floating-point */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <recflow/recflow.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#ifdef _WIN32
#include <windows.h>
#define LOAD(path) LoadLibraryA(path)
#define UNLOAD(library) FreeLibrary(library)
#define ADDRESS_OF(library, name) GetProcAddress(library, name)
#else
#include <dlfcn.h>
#define LOAD(path) dlopen(path, RTLD_NOW)
#define UNLOAD(library) dlclose(library)
#define ADDRESS_OF(library, name) dlsym(library, name)
#endif
#define CALL(function, ...) ((__typeof__(&function))ADDRESS_OF(library, #function))(__VA_ARGS__)

static void check(int holds, const char* what, int line) {
    if (holds) return;
    printf("line %d: %s\n", line, what);
    exit(1);
}
#define CHECK(condition) check(condition, #condition, __LINE__)

enum { length = 200000, tiny_length = 300, candidates = 12 };
static double wave[length], tiny[tiny_length];
static const int64_t embedding[] = {0, 10};
static void* library;

static recflow_series series_of(const double* data, size_t rows) {
    return (recflow_series){.size = sizeof(recflow_series), .data = data, .length = rows};
}

static recflow_options on_threads(size_t threads) {
    return (recflow_options){
        .size = sizeof(recflow_options), .dimension = 2, .delays = embedding, .threads = threads};
}

static void test_unloading(const char* path) {
    const recflow_series series = series_of(wave, 6000);
    const recflow_options options = on_threads(8);
    for (int turn = 0; turn < 50; ++turn) {
        recflow_rqa_result lines = {.size = sizeof lines};
        CHECK((library = LOAD(path)) != NULL);
        CHECK(CALL(recflow_rqa, &series, &options, &lines) == RECFLOW_OK);
        UNLOAD(library);
        usleep(2000); /* For any thread that is left to run into the hole. */
    }
}

/* The modes and flags of the unit that computes doubles, some of which fenv.h cannot reach. */
#if defined(__x86_64__)
static const uint64_t flush_to_zero = 0x8040;
static uint64_t control(void) { return _mm_getcsr(); }
static void set_control(uint64_t bits) { _mm_setcsr((unsigned)bits); }
#elif defined(__aarch64__)
static const uint64_t flush_to_zero = 1U << 24U;
static uint64_t control(void) {
    uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
}
static void set_control(uint64_t bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits)); }
#else
static const uint64_t flush_to_zero = 0;
static uint64_t control(void) { return 0; }
static void set_control(uint64_t bits) { (void)bits; }
#endif

static void flush(void) { set_control(control() | flush_to_zero); }
static void round_upward(void) { fesetround(FE_UPWARD); }
static void raise_a_flag(void) { feraiseexcept(FE_UNDERFLOW); }
static void trap(void) {
    feclearexcept(FE_ALL_EXCEPT);
#if defined(__GLIBC__)
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#elif defined(__x86_64__)
    set_control(control() & ~(_MM_MASK_INVALID | _MM_MASK_DIV_ZERO | _MM_MASK_OVERFLOW));
#endif
}

typedef struct {
    uint64_t control;
    int rounding;
    int flags;
} Environment;

static Environment environment(void) {
    return (Environment){control(), fegetround(), fetestexcept(FE_ALL_EXCEPT)};
}

static int is_in_force(Environment wanted) {
    const Environment now = environment();
    return memcmp(&now, &wanted, sizeof now) == 0;
}

typedef struct {
    recflow_threshold_result threshold;
    recflow_flow_result flow, flows[3];
    recflow_rqa_result lines, all_lines[3];
    recflow_lag_result lag;
    double curve[candidates];
    int64_t pairs[3], tiny_pairs[3], nearest[tiny_length];
    double distances[tiny_length];
} Answers;

/* Calls each function. The last two records give subnormal distances and NaN. */
static Answers answers_on(size_t threads) {
    const recflow_series records[] = {series_of(wave, 2500), series_of(tiny, tiny_length),
                                      series_of(wave, 3)};
    const recflow_series leader = series_of(wave + 7, 400);
    const recflow_series follower = series_of(wave, 400);
    const recflow_options options = on_threads(threads);
    const recflow_lag_options lag_options = {.size = sizeof lag_options, .threads = threads};
    int64_t delays[candidates];
    for (int c = 0; c < candidates; ++c) delays[c] = c + 1;

    Answers found = {0};
    found.threshold.size = sizeof found.threshold;
    found.flow.size = sizeof found.flow;
    found.lines.size = sizeof found.lines;
    found.lag.size = sizeof found.lag;
    for (int r = 0; r < 3; ++r) {
        found.flows[r].size = sizeof found.flow;
        found.all_lines[r].size = sizeof found.lines;
    }
    CHECK(CALL(recflow_threshold, records, &options, &found.threshold) == RECFLOW_OK);
    CHECK(CALL(recflow_flow, records, &options, &found.flow) == RECFLOW_OK);
    CHECK(CALL(recflow_rqa, records, &options, &found.lines) == RECFLOW_OK);
    CHECK(CALL(recflow_batch_flow, records, 3, &options, found.flows) == RECFLOW_OK);
    CHECK(CALL(recflow_batch_rqa, records, 3, &options, found.all_lines) == RECFLOW_OK);
    CHECK(CALL(recflow_scan, records, &options, delays, candidates, 0, found.curve, NULL) ==
          RECFLOW_OK);
    const double radii[] = {0.3, 3e-311, HUGE_VAL};
    CHECK(CALL(recflow_count_neighbors, records, NULL, &options, radii, 3, 0, found.pairs) ==
          RECFLOW_OK);
    CHECK(CALL(recflow_count_neighbors, &records[1], &records[1], &options, radii, 3, 0,
               found.tiny_pairs) == RECFLOW_OK);
    CHECK(CALL(recflow_nearest_neighbors, &records[1], &options, 1, found.distances,
               found.nearest) == RECFLOW_OK);
    CHECK(CALL(recflow_find_lag, &leader, &follower, &lag_options, &found.lag) == RECFLOW_OK);
    CHECK(CALL(recflow_rqa, &records[2], &options, &found.lines) == RECFLOW_INVALID);
    return found;
}

static int reports;

/* The host's own code runs in the host's environment, may change it, and may call the library. */
static int report(double done, void* expected) {
    (void)done;
    CHECK(is_in_force(*(Environment*)expected));
    const recflow_series series = series_of(wave, 300);
    recflow_flow_result flow = {.size = sizeof flow};
    CHECK(CALL(recflow_flow, &series, NULL, &flow) == RECFLOW_OK);
    fesetround(FE_DOWNWARD);
    *(Environment*)expected = environment();
    return ++reports == 2;
}

static void test_progress(void) {
    Environment expected = environment();
    const recflow_series series = series_of(wave, length);
    recflow_options options = on_threads(2);
    options.exactness = RECFLOW_EXACT;
    options.progress = report;
    options.context = &expected;
    recflow_rqa_result lines = {.size = sizeof lines};
    reports = 0;
    CHECK(CALL(recflow_rqa, &series, &options, &lines) == RECFLOW_STOPPED);
    CHECK(is_in_force(expected));
}

static void test_floating_point(const char* path) {
    CHECK((library = LOAD(path)) != NULL);
    const Answers right = answers_on(1);
    fenv_t usual;
    feclearexcept(FE_ALL_EXCEPT);
    fegetenv(&usual);
    const uint64_t usual_control = control();

    void (*const habits[])(void) = {trap, round_upward, flush, raise_a_flag};
    for (size_t h = 0; h < sizeof habits / sizeof *habits; ++h) {
        habits[h]();
        const Environment before = environment();
        for (size_t threads = 1; threads <= 4; threads += 3) {
            const Answers found = answers_on(threads);
            CHECK(memcmp(&found, &right, sizeof right) == 0);
            CHECK(is_in_force(before));
        }
        test_progress();
        fesetenv(&usual);
        set_control(usual_control);
    }
}

int main(int count, char** arguments) {
    CHECK(count == 3);
    for (int t = 0; t < length; ++t) wave[t] = sin(t / 6.4) + 0.1 * sin(0.37 * t * t);
    for (int t = 0; t < tiny_length; ++t) tiny[t] = wave[t] * 1e-310;
    if (strcmp(arguments[2], "unloading") == 0) {
        test_unloading(arguments[1]);
    } else {
        CHECK(strcmp(arguments[2], "floating-point") == 0);
        test_floating_point(arguments[1]);
    }
    printf("The host survives: %s\n", arguments[2]);
    return 0;
}
