#include "support/thread_team.hpp"

#include <algorithm>
#include <cfenv>
#include <chrono>
#include <cstdlib>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "recflow/config.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

namespace recflow {
namespace detail {
namespace {

[[maybe_unused]] bool openmp_pins_threads() {
    return std::getenv("OMP_PROC_BIND") != nullptr || std::getenv("OMP_PLACES") != nullptr ||
           std::getenv("GOMP_CPU_AFFINITY") != nullptr;
}

/// Runs `work` on this thread and on up to `threads - 1` others.
void run_team(std::size_t threads, const std::function<void()>& work) {
#ifdef _OPENMP
    // Pinned, this thread shares the caller's place, so one more is needed to fill the others.
    [[maybe_unused]] const int team = static_cast<int>(threads) + (openmp_pins_threads() ? 1 : 0);
#pragma omp parallel num_threads(team)
    work();
#else
    std::vector<std::thread> others;
    try {
        while (others.size() + 1 < threads) others.emplace_back(work);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): fewer threads will do
    }
    work();
    for (std::thread& other : others) other.join();
#endif
}

}  // namespace

std::size_t processors() {
#ifdef __linux__
    cpu_set_t allowed;
    // Where OpenMP pins threads, this thread's own mask is one place, not the process's share.
    if (!openmp_pins_threads() && sched_getaffinity(0, sizeof(allowed), &allowed) == 0) {
        return static_cast<std::size_t>(CPU_COUNT(&allowed));
    }
#endif
    return std::max(1U, std::thread::hardware_concurrency());
}

ThreadTeam::~ThreadTeam() {
    if (!leader_.joinable()) return;
    enter(Phase::closing);
    leader_.join();
}

void ThreadTeam::enter(Phase phase) {
    const std::lock_guard<std::mutex> lock(mutex_);
    phase_ = phase;
    changed_.notify_all();
}

/// Spins first, since the steps of a short call follow each other faster than a thread wakes.
template <class Wanted>
void ThreadTeam::await(const Wanted& wanted) {
    const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
    while (std::chrono::steady_clock::now() < until) {
        if (wanted(phase_.load())) return;
        std::this_thread::yield();
    }
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, [&] { return wanted(phase_.load()); });
}

void ThreadTeam::lead() {
    while (phase_ != Phase::closing) {
        await([](Phase phase) { return phase != Phase::idle; });
        Phase offered = Phase::offered;
        if (!phase_.compare_exchange_strong(offered, Phase::working)) continue;
        run_team(helpers_, *work_);
        enter(Phase::idle);
    }
}

void ThreadTeam::run(std::size_t threads, const std::function<void()>& work) {
    // A new thread need not round as its parent does: on Windows, x87 code gets another precision.
    std::fenv_t environment;
    std::fegetenv(&environment);
    const std::function<void()> alike = [&] {
        // LLVM's OpenMP lends the same threads to the host afterwards.
        std::fenv_t own;
        std::fegetenv(&own);
        std::fesetenv(&environment);
        work();
        std::fesetenv(&own);
    };
    work_ = &alike;
    helpers_ = threads - 1;
    enter(Phase::offered);
    try {
        if (!leader_.joinable()) leader_ = std::thread([this] { lead(); });
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): this thread will do
    }
    work();
    Phase offered = Phase::offered;
    if (phase_.compare_exchange_strong(offered, Phase::idle)) return;
    await([](Phase phase) { return phase == Phase::idle; });
}

}  // namespace detail

bool has_openmp() {
#ifdef _OPENMP
    return true;
#else
    return false;
#endif
}

std::size_t default_threads() {
    const char* setting = std::getenv("OMP_NUM_THREADS");
    const long asked = setting == nullptr ? 0 : std::strtol(setting, nullptr, 10);
#ifdef _OPENMP
    const auto limit = static_cast<std::size_t>(std::max(1, omp_get_max_threads()));
    return asked > 0 ? limit : std::min(limit, detail::processors());
#else
    return asked > 0 ? static_cast<std::size_t>(asked) : detail::processors();
#endif
}

}  // namespace recflow
