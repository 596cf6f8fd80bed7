#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <numeric>
#include <thread>

#include "recflow/config.hpp"
#include "support/bits.hpp"

namespace recflow::detail {
namespace {

constexpr std::uint64_t whole_call = std::uint64_t{1} << 52U;
constexpr std::chrono::milliseconds report_interval{50};

/// Unwinds a task whose call has already failed on another thread.
struct Stopped : std::exception {};

}  // namespace

Monitor::Monitor(const Execution& execution)
    : execution_(execution),
      caller_(std::this_thread::get_id()),
      start_(Clock::now()),
      next_report_(start_ + report_interval) {}

void Monitor::note_start_of_shares() {
    if (preparation_.load(std::memory_order_relaxed) < 0)
        preparation_ = (Clock::now() - start_).count();
}

/// The steps before the first share count by the time that they took, against the pace since. That
/// pace is trusted once it has held for half as long.
double Monitor::share_to_report() {
    const double done = static_cast<double>(done_.load()) / whole_call;
    const auto elapsed = static_cast<double>((Clock::now() - start_).count());
    const auto preparation = static_cast<double>(std::max<Clock::rep>(preparation_, 0));
    const double since = elapsed - preparation;
    if (since > preparation / 2) {
        reported_ = std::clamp(done * elapsed / (done * preparation + since), reported_, 1.0);
    }
    return reported_;
}

Job::Job(Monitor& monitor) : Job(monitor, monitor.execution_.threads, whole_call) {
    if (threads_ == 0) threads_ = default_threads();
    // OpenMP ends the process when it cannot start a thread, so absurd requests are cut down.
    if (threads_ > 32) threads_ = std::min(threads_, std::max<std::size_t>(32, 2 * processors()));
}

Job Job::part(double fraction) {
    const auto share = static_cast<std::uint64_t>(static_cast<double>(share_) * fraction);
    share_ -= share;
    return {*monitor_, threads_, share};
}

void Job::finish() {
    if (share_ > 0) monitor_->done_.fetch_add(share_, std::memory_order_relaxed);
    share_ = 0;
}

void Job::poll() const {
    Monitor& monitor = *monitor_;
    if (monitor.stopped_.load(std::memory_order_relaxed)) throw Stopped();
    if (!monitor.execution_.progress || std::this_thread::get_id() != monitor.caller_) return;
    if (std::chrono::steady_clock::now() < monitor.next_report_) return;
    monitor.execution_.progress(monitor.share_to_report());
    monitor.next_report_ = std::chrono::steady_clock::now() + report_interval;
}

void Job::each_in_turn(std::size_t count, const std::function<void(std::size_t, Job&)>& task) {
    if (count > 1 && share_ > 0) monitor_->note_start_of_shares();
    for (std::size_t index = 0; index < count; ++index) {
        poll();
        Job job = part(1.0 / static_cast<double>(count - index));
        task(index, job);
        job.finish();
    }
    finish();
}

void Job::each(std::size_t count, const std::function<void(std::size_t, Job&)>& task) {
    const std::size_t team = std::min(threads_, count);
    if (team <= 1) {
        Job alone = part(1);
        alone.use_one_thread();
        alone.each_in_turn(count, task);
        return;
    }
    if (share_ > 0) monitor_->note_start_of_shares();
    const std::uint64_t share = share_ / count;
    share_ = 0;
    std::atomic<std::size_t> next{0};
    std::mutex mutex;
    std::condition_variable left;
    std::size_t busy = 0;
    std::exception_ptr error;

    monitor_->team_.run(team, [&] {
        std::unique_lock<std::mutex> lock(mutex);
        const auto unlocked = [&](const auto& step) {
            std::exception_ptr thrown;
            lock.unlock();
            try {
                step();
            } catch (...) {
                thrown = std::current_exception();
            }
            lock.lock();
            if (thrown && !error) {
                error = thrown;
                monitor_->stopped_ = true;
            }
        };
        ++busy;
        unlocked([&] {
            for (std::size_t index = next++; index < count; index = next++) {
                poll();
                Job job(*monitor_, 1, share);
                task(index, job);
                job.finish();
            }
        });
        --busy;
        left.notify_all();
        // The caller keeps reporting, and so stays interruptible, until the last task has ended.
        if (std::this_thread::get_id() != monitor_->caller_) return;
        while (!left.wait_for(lock, report_interval, [&] { return busy == 0; })) {
            unlocked([&] { poll(); });
        }
    });
    if (error) std::rethrow_exception(error);
}

/// Uses up this job's share, and returns a task that takes its own by its work.
std::function<void(std::size_t, Job&)> Job::sharing_by_work(
    std::size_t count, const std::function<double(std::size_t)>& work,
    const std::function<void(std::size_t, Job&)>& task) {
    if (count > 1 && share_ > 0) monitor_->note_start_of_shares();
    double total = 0;
    for (std::size_t index = 0; index < count; ++index) total += work(index);
    const double share_of_a_unit = total > 0 ? static_cast<double>(share_) / total : 0;
    share_ = 0;
    return [share_of_a_unit, &work, &task](std::size_t index, Job& job) {
        job.share_ = static_cast<std::uint64_t>(share_of_a_unit * work(index));
        task(index, job);
    };
}

void Job::each_by_work(std::size_t count, const std::function<double(std::size_t)>& work,
                       const std::function<void(std::size_t, Job&)>& task) {
    each(count, sharing_by_work(count, work, task));
}

void Job::each_in_turn_by_work(std::size_t count, const std::function<double(std::size_t)>& work,
                               const std::function<void(std::size_t, Job&)>& task) {
    each_in_turn(count, sharing_by_work(count, work, task));
}

void Job::scattered_blocks(std::size_t count, std::size_t block,
                           const std::function<void(std::size_t, std::size_t, Job&)>& task) {
    // Steps of the golden section spread most evenly, and with no common factor they miss no block.
    constexpr double golden_section = 0.618034;
    const std::uint64_t total = divide_up(count, block);
    auto step = static_cast<std::uint64_t>(golden_section * static_cast<double>(total));
    while (std::gcd(step, total) != 1) ++step;
    each(total, [&](std::size_t turn, Job& job) {
        const std::size_t index = turn * step % total;
        task(index * block, std::min(count, (index + 1) * block), job);
    });
}

void Job::blocks(std::size_t count, std::size_t block,
                 const std::function<void(std::size_t, std::size_t, Job&)>& task) {
    each(divide_up(count, block), [&](std::size_t index, Job& job) {
        task(index * block, std::min(count, (index + 1) * block), job);
    });
}

}  // namespace recflow::detail
