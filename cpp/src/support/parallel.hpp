// All threading, cancellation and progress go through Job.
//
// Callers estimate the whole time from the first seconds' progress. So a step gets a share only if
// it can take a good part of the time of a long call, and then by an estimate of its work. Steps
// that prepare for it in near-linear time get none.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <thread>

#include "recflow/options.hpp"
#include "support/thread_team.hpp"

namespace recflow::detail {

/// A loop over cells polls after about so many of their coordinates.
constexpr std::size_t work_between_polls = std::size_t{1} << 18U;

/// What the threads of one call share.
class Monitor {
public:
    explicit Monitor(const Execution& execution);

private:
    friend class Job;
    using Clock = std::chrono::steady_clock;

    void note_start_of_shares();
    double share_to_report();

    const Execution& execution_;
    std::thread::id caller_;
    Clock::time_point start_;
    Clock::time_point next_report_;
    /// In the clock's ticks, the time until the first loop that has a share; negative before.
    std::atomic<Clock::rep> preparation_{-1};
    double reported_ = 0;
    std::atomic<std::uint64_t> done_{0};
    std::atomic<bool> stopped_{false};
    ThreadTeam team_;
};

/// The share of a job that a step takes, if `rest` is the work after it.
inline double share_of(double work, double rest) { return work > 0 ? work / (work + rest) : 0; }

/// A share of one call's work, and the threads that it may use.
class Job {
public:
    /// The whole call.
    explicit Job(Monitor& monitor);

    std::size_t threads() const { return threads_; }
    /// Keeps this job and its parts on the thread that runs it.
    void use_one_thread() { threads_ = 1; }

    /// Splits off a fraction of the share that is left.
    Job part(double fraction);

    /// Reports progress if it is time to, and throws if the call has been stopped.
    /// Every loop that can run for more than a few milliseconds calls this.
    void poll() const;
    /// As poll(), for loops whose steps are too short to read a clock in each.
    void poll_at(std::size_t step) const {
        if (step % 8192 == 8191) poll();
    }

    /// Whether a task has failed, after which the call cannot go on.
    bool is_stopped() const { return monitor_->stopped_; }

    /// Runs `task(index, job)` for each index below `count`, which uses up this job's share.
    /// Each task's job has one thread. The first exception stops all tasks and is rethrown.
    void each(std::size_t count, const std::function<void(std::size_t, Job&)>& task);

    /// As each(), for tasks whose work differs in proportion to `work(index)`.
    void each_by_work(std::size_t count, const std::function<double(std::size_t)>& work,
                      const std::function<void(std::size_t, Job&)>& task);

    /// As each(), but one task at a time, each with all of this job's threads.
    void each_in_turn(std::size_t count, const std::function<void(std::size_t, Job&)>& task);

    /// The same, for tasks whose work differs in proportion to `work(index)`.
    void each_in_turn_by_work(std::size_t count, const std::function<double(std::size_t)>& work,
                              const std::function<void(std::size_t, Job&)>& task);

    /// As each(), with `task(begin, end, job)` on blocks of at most `block` indices.
    void blocks(std::size_t count, std::size_t block,
                const std::function<void(std::size_t, std::size_t, Job&)>& task);

    /// As blocks(), where the work of a block drifts along the range. They are taken in an order in
    /// which the first few are a fair sample of all.
    void scattered_blocks(std::size_t count, std::size_t block,
                          const std::function<void(std::size_t, std::size_t, Job&)>& task);

    /// Counts the share that is left as done.
    void finish();

private:
    Job(Monitor& monitor, std::size_t threads, std::uint64_t share)
        : monitor_(&monitor), threads_(threads), share_(share) {}
    std::function<void(std::size_t, Job&)> sharing_by_work(
        std::size_t count, const std::function<double(std::size_t)>& work,
        const std::function<void(std::size_t, Job&)>& task);

    Monitor* monitor_;
    std::size_t threads_;
    std::uint64_t share_;
};

}  // namespace recflow::detail
