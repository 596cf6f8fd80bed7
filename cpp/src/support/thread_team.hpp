// The threads that help one call.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>

namespace recflow::detail {

/// The processors that this process may use.
std::size_t processors();

/// libgomp keeps a pool for each thread that has opened a parallel region, and after a fork waits
/// for ever for that pool's threads. Other libraries may share our copy of it. So regions are
/// opened only on a leader thread that ends with the call: it inherits no pool, and leaves none
/// behind.
class ThreadTeam {
public:
    ThreadTeam() = default;
    ThreadTeam(const ThreadTeam&) = delete;
    ThreadTeam& operator=(const ThreadTeam&) = delete;
    ~ThreadTeam();

    /// Runs `work`, which must not throw, on this thread and on up to `threads - 1` others. Once it
    /// has returned here, it must have nothing left to do for a thread that has yet to start it.
    void run(std::size_t threads, const std::function<void()>& work);

private:
    enum class Phase { idle, offered, working, closing };
    void lead();
    void enter(Phase phase);
    template <class Wanted>
    void await(const Wanted& wanted);

    std::thread leader_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::atomic<Phase> phase_{Phase::idle};
    const std::function<void()>* work_ = nullptr;
    std::size_t helpers_ = 0;
};

}  // namespace recflow::detail
