// The host may trap on NaN, round upwards or flush tiny numbers to zero. The core relies on the
// defaults, so a call swaps the floating-point environment, and leaves the host's as it found it.
#pragma once

namespace recflow::c {

/// While it lives, this thread has the default environment. The threads of a call copy that.
class DefaultFloatingPoint {
public:
    DefaultFloatingPoint();
    DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
    DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
    ~DefaultFloatingPoint();
};

/// Inside a DefaultFloatingPoint, gives the host its environment back to run its own code. What
/// that code changes is kept.
class HostFloatingPoint {
public:
    HostFloatingPoint();
    HostFloatingPoint(const HostFloatingPoint&) = delete;
    HostFloatingPoint& operator=(const HostFloatingPoint&) = delete;
    ~HostFloatingPoint();
};

}  // namespace recflow::c
