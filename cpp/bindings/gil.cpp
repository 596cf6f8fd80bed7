// Giving up the GIL for a call, and taking it back to check for signals and report progress.
#include <chrono>
#include <exception>
#include <thread>

#include "bindings.hpp"

namespace recflow::bindings {
namespace {

/// Python ends a daemon thread that wants the GIL during shutdown by unwinding its stack, which
/// would abort the process from within C++. Such a thread sleeps here until the process exits.
template <class Step>
void or_sleep_for_ever(const Step& step) {
    struct Guard {
        bool returned = false;
        ~Guard() {
            while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));
        }
    } guard;
    step();
    guard.returned = true;
}

}  // namespace

Released::~Released() {
    or_sleep_for_ever([this] { PyEval_RestoreThread(thread_); });
}

Execution to_execution(std::size_t threads, Report report) {
    const auto poll = [thread = PyThreadState_Get(), callback = report.ptr()](double share) {
        or_sleep_for_ever([&] {
            PyEval_RestoreThread(thread);
            if (PyErr_CheckSignals() == 0 && callback != Py_None) {
                Py_XDECREF(PyObject_CallFunction(callback, "d", share));
            }
        });
        std::exception_ptr raised;
        if (PyErr_Occurred() != nullptr) raised = std::make_exception_ptr(py::error_already_set());
        PyEval_SaveThread();
        if (raised) std::rethrow_exception(raised);
    };
    return {threads, poll};
}

}  // namespace recflow::bindings
